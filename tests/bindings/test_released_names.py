# SPDX-License-Identifier: GPL-3.0-or-later
"""Every module and public name of the first release can still be imported."""

import importlib
import json
import subprocess
import sys

import pytest
from gnuradio.ssbmd.support.aliases import MOVED
from support import DATA

RELEASED = json.loads((DATA / "python-names-v1.json").read_text())


def test_the_released_modules_have_their_names():
    missing = [
        f"{module}.{name}"
        for module, names in RELEASED.items()
        for name in ["__name__", *names]
        if not hasattr(importlib.import_module(module), name)
    ]
    assert not missing


def test_an_old_path_gives_the_module_itself():
    for old, new in MOVED.items():
        module = importlib.import_module(f"gnuradio.ssbmd.{old}")
        assert module is importlib.import_module(f"gnuradio.ssbmd.{new}")
        assert module.__spec__.name == f"gnuradio.ssbmd.{new}"
    with pytest.raises(ModuleNotFoundError):
        importlib.import_module("gnuradio.ssbmd.theory.files")


@pytest.mark.parametrize(
    "code",
    [
        "from gnuradio.ssbmd.machine import cores",
        "import gnuradio.ssbmd.machine; cores = gnuradio.ssbmd.machine.cores",
        "from gnuradio import ssbmd; cores = ssbmd.machine.cores",
        r"import pickle; cores = pickle.loads(b'cgnuradio.ssbmd.machine\ncores\n.')",
    ],
)
def test_an_old_path_works_as_a_programs_first_import_and_loads_nothing_heavy(code):
    check = "import sys; assert cores() > 0 and not {'scipy', 'PyQt5'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", f"{code}; {check}"], check=True)
