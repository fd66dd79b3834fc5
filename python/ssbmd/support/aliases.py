# SPDX-License-Identifier: GPL-3.0-or-later
"""Keeps the import paths of earlier releases: each gives the very module that it has become."""

from __future__ import annotations

import importlib
import sys
from importlib.abc import Loader
from importlib.machinery import ModuleSpec
from types import ModuleType

_PACKAGE = "gnuradio.ssbmd"
MOVED = {
    "benchmarks": "diagnostics.benchmarks",
    "doctor": "diagnostics.doctor",
    "files": "support.files",
    "machine": "support.machine",
    "plots": "simulation.plots",
    "qt": "gui.statistics",
    "shannon": "support.shannon",
    "transceiver": "flowgraphs.transceiver",
}


class _Aliases(Loader):
    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        package, _, module = name.rpartition(".")
        return ModuleSpec(name, self) if package == _PACKAGE and module in MOVED else None

    def exec_module(self, module: ModuleType) -> None:
        # An import gives whatever is in sys.modules once the loader is done.
        new_name = MOVED[module.__name__.rpartition(".")[2]]
        sys.modules[module.__name__] = importlib.import_module(f"{_PACKAGE}.{new_name}")


def install() -> None:
    """In front of the file system, where an upgrade may have left the old files."""
    sys.meta_path.insert(0, _Aliases())
