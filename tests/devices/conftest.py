# SPDX-License-Identifier: GPL-3.0-or-later
"""Only the simulated driver is loaded here, and each test has an air of its own."""

import json
import os
import subprocess
from pathlib import Path

import pytest
from gnuradio import ssbmd

MODULES = Path(ssbmd.__file__).parents[3] / "soapy"


@pytest.fixture(autouse=True)
def _only_the_simulated_driver(scratch, monkeypatch):
    assert (MODULES / "libssbmd_simulated.so").exists()
    monkeypatch.setenv("SOAPY_SDR_ROOT", str(scratch))
    monkeypatch.setenv("SOAPY_SDR_PLUGIN_PATH", str(MODULES))
    monkeypatch.setenv("TMPDIR", str(scratch))


@pytest.fixture
def device(scratch):
    """A model's device arguments. The slack lets a loaded machine pass."""

    def arguments(model, **more):
        given = {"model": model, "air": scratch / "air", "report": scratch / "report", "slack": 10}
        pairs = (f"{key}={value}" for key, value in (given | more).items())
        return ",".join(["driver=ssbmd_simulated", *pairs])

    return arguments


@pytest.fixture
def reports(scratch):
    """What the transmit streams that have ended reported."""

    def read():
        path = scratch / "report"
        return list(map(json.loads, path.read_text().splitlines())) if path.exists() else []

    return read


@pytest.fixture
def background():
    """Starts processes, none of which outlives the test."""
    processes = []

    def start(*arguments):
        processes.append(
            subprocess.Popen(list(map(os.fspath, arguments)), stderr=subprocess.PIPE, text=True)
        )
        return processes[-1]

    yield start
    for process in processes:
        process.kill()
        process.communicate()
