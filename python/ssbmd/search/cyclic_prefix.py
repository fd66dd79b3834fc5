# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds the symbol rate of OFDM, whose guards repeat what comes 1024 symbol periods later."""

from __future__ import annotations

import math

import numpy as np
from scipy import fft

from ..ssbmd_python import OFDM_SUBCARRIERS
from .channel import Channel
from .parameters import TINY_POWER
from .spectra import peak_position, power_of

_INTERPOLATION = 2
#: In nats above the best lag's chance. Noise gives it once in a hundred times.
_LEAST_SIGNIFICANCE = 5.0


def find_prefix_rate(
    channel: Channel, centre: float, width: float, tolerance: float
) -> float | None:
    """The rate within the share `tolerance` of `width`, from the peak of the autocorrelation."""
    reach = int(0.5 * width * channel.period)
    size = fft.next_fast_len(2 * _INTERPOLATION * reach)
    correlation = power_of(fft.rfft(power_of(channel.whitened(centre, reach)), size))
    step = channel.period / size  # in samples of the input
    first, last = (round(OFDM_SUBCARRIERS / (width * (1 + s * tolerance)) / step) for s in (1, -1))
    lags = correlation[first:last]
    peak = 1 + int(lags[1:-1].argmax())
    noise = np.median(lags) / math.log(2) + TINY_POWER
    if not lags[peak] / noise > _LEAST_SIGNIFICANCE + math.log(len(lags) / _INTERPOLATION):
        return None
    return float(OFDM_SUBCARRIERS / ((first + peak_position(lags, peak)) * step))
