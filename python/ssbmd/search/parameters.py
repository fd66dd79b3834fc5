# SPDX-License-Identifier: GPL-3.0-or-later
"""What the search is told, and what it finds."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..ssbmd_python import Mode, Waveform
from ..support.limits import MAX_ROLLOFF, MAX_SPS, MIN_ROLLOFF, MIN_SPS

Samples = NDArray[np.complex64]
Powers = NDArray[np.float32]

#: Keeps quotients of powers finite in exact silence.
TINY_POWER = 1e-30


@dataclass(frozen=True)
class Signal:
    """The settings with which `modem_rx` receives a transmission."""

    sps: float
    #: The centre, in cycles a sample.
    offset: float
    rolloff: float
    #: A sample at or before the first frame, or the oldest one held if that frame may be older.
    start: int
    #: `any` if no frame has shown it yet.
    waveform: Waveform = Waveform.any


@dataclass(frozen=True)
class Hints:
    """What the user knows; None is to be found."""

    sps: float | None
    offset: float | None
    rolloff: float | None
    modes: tuple[Mode, ...]

    def __post_init__(self) -> None:
        for name, value, low, high in (
            ("sps", self.sps, MIN_SPS, MAX_SPS),
            ("offset", self.offset, -0.5, 0.5),
            ("rolloff", self.rolloff, MIN_ROLLOFF, MAX_ROLLOFF),
        ):
            if value is not None and not low <= value <= high:
                raise ValueError(f"{name} must be from {low:g} to {high:g}, not {value:g}")


def wrapped(frequency: float) -> float:
    """The alias from -0.5 to 0.5."""
    return (frequency + 0.5) % 1 - 0.5
