# SPDX-License-Identifier: GPL-3.0-or-later
"""Probabilistic constellation shaping for GNU Radio: blocks, a modem and a NumPy interface."""

import importlib
from typing import TYPE_CHECKING, Any

from .flowgraphs.transceiver import receiver as receiver
from .flowgraphs.transceiver import transmitter as transmitter
from .ssbmd_python import *  # noqa: F403
from .ssbmd_python import __version__ as __version__
from .support import aliases as _aliases

if TYPE_CHECKING:
    from .channel.block import radio_channel as radio_channel

_aliases.install()


def __getattr__(name: str) -> Any:
    """Loads what needs SciPy or more of GNU Radio when it is asked for, as in `ssbmd.theory`."""
    if name in ("theory", "design", "simulation", *_aliases.MOVED):
        return importlib.import_module(f".{name}", __name__)
    if name == "simulate":
        return importlib.import_module(".simulation", __name__).simulate
    if name == "radio_channel":
        return importlib.import_module(".channel.block", __name__).radio_channel
    raise AttributeError(f"module '{__name__}' has no attribute '{name}'")
