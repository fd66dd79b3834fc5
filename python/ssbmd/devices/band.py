# SPDX-License-Identifier: GPL-3.0-or-later
"""The room that a signal needs in a stream of samples."""

from __future__ import annotations

from .units import hertz

#: The error of the sample rate that the far end's receiver follows at no cost.
CLOCK_TOLERANCE = 200e-6


def span(symbol_rate: float, rolloff: float, offset: float) -> float:
    """The width of the band around 0 Hz that holds the signal."""
    return 2 * abs(offset) + (1 + rolloff) * symbol_rate


def require_room(sample_rate: float, symbol_rate: float, rolloff: float, offset: float) -> None:
    needed = span(symbol_rate, rolloff, offset)
    if needed > sample_rate * (1 + 1e-9):
        raise ValueError(
            f"at an offset of {hertz(offset)}, {hertz(symbol_rate, 'symbol/s')} need a sample rate "
            f"of {hertz(needed)} or more, not {hertz(sample_rate)}"
        )
