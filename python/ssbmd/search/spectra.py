# SPDX-License-Identifier: GPL-3.0-or-later
"""Power spectra, in the FFT's order of bins."""

from __future__ import annotations

import functools

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from .parameters import TINY_POWER, Powers, Samples

#: Segments are transformed in batches that fit the processor's cache.
_BATCH_SAMPLES = 1 << 16


@functools.cache
def _hann(size: int) -> Samples:
    """Complex, since NumPy is slow to multiply mixed types."""
    window = np.sin(np.pi * (np.arange(size) + 0.5) / size) ** 2
    return np.asarray(window / np.linalg.norm(window), np.complex64)


def power_of(samples: Samples) -> Powers:
    return np.asarray(np.square(samples.real) + np.square(samples.imag), np.float32)


def periodograms(segments: Samples) -> Powers:
    """One for each row, under a Hann window. White noise gives its variance in every bin."""
    return power_of(fft.fft(segments * _hann(segments.shape[1]), overwrite_x=True))


def welch(samples: Samples, bins: int) -> Powers:
    """The mean periodogram of segments that overlap by half."""
    if len(samples) < bins:
        samples = np.pad(samples, (0, bins - len(samples)))
    segments = sliding_window_view(samples, bins)[:: bins // 2]
    total = np.full(bins, TINY_POWER, np.float32)
    batch = max(_BATCH_SAMPLES // bins, 1)
    for first in range(0, len(segments), batch):
        total += periodograms(segments[first : first + batch]).sum(axis=0) / len(segments)
    return total


def smoothed(powers: Powers, width: int) -> Powers:
    """The circular moving average over an odd number of bins."""
    padded = np.pad(powers, width // 2, "wrap")
    return np.asarray(np.convolve(padded, np.full(width, 1 / width), "valid"), np.float32)


def block_means(powers: Powers, size: int) -> Powers:
    """The mean of each run of that many values; the last run may be shorter."""
    starts = np.arange(0, len(powers), size)
    counts = np.minimum(size, len(powers) - starts)
    return np.asarray(np.add.reduceat(powers, starts) / counts, np.float32)


def peak_position(powers: Powers, peak: int) -> float:
    """Between the bins, from the parabola through the amplitudes at `peak` and its neighbours."""
    before, top, after = np.sqrt(powers[peak - 1 : peak + 2].astype(float))
    return float(peak + (after - before) / (2 * (2 * top - before - after)))
