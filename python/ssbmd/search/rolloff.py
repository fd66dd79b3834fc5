# SPDX-License-Identifier: GPL-3.0-or-later
"""Fits a raised cosine to the spectrum of a signal whose rate and centre are known."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from .parameters import Samples
from .spectra import welch

_BINS = 256
_HUNDREDTHS = np.arange(5, 101)
#: The noise densities tried, relative to the plateau of signal and noise.
_FLOORS = np.concatenate([np.geomspace(1e-6, 0.1, 36), np.linspace(0.12, 0.6, 17)])
#: A bin that is further off, in standard deviations, belongs to something else.
_OUTLIER = 3.5
#: The deviation of ln(density) that filters and echoes leave however long the average is.
_MODEL_ERROR = 0.04
#: What a roll-off's being customary is worth, in log-likelihood.
_PRIOR = np.select(
    [_HUNDREDTHS == 20, np.isin(_HUNDREDTHS, (5, 10, 15, 25, 35, 50, 100)), _HUNDREDTHS % 5 == 0],
    [5.0, 4.0, 2.5],
)


def _misfit(samples: Samples) -> NDArray[np.float64]:
    """The negative log-likelihood of each roll-off, with the best floor on each side."""
    frequency = 2 * fft.fftfreq(_BINS)  # in symbol rates
    density = welch(samples, _BINS)
    observed = np.log(density / np.median(density[abs(frequency) < 0.25]))
    variance = 0.6 * _BINS / max(len(samples), _BINS) + _MODEL_ERROR**2
    misfit = np.zeros(len(_HUNDREDTHS))
    for side in (frequency > 0, frequency < 0):
        # H(f) = (1 - sin(pi (|f| - 1/2) / rolloff)) / 2 across the edge
        across = np.clip((abs(frequency[side]) - 0.5) / (_HUNDREDTHS[:, None] / 100), -0.5, 0.5)
        shape = ((1 - np.sin(np.pi * across)) / 2).astype(np.float32)
        floors = _FLOORS[:, None, None].astype(np.float32)
        model = np.log(floors + (1 - floors) * shape)
        model -= np.median(model[:, :, abs(frequency[side]) < 0.25], axis=2, keepdims=True)
        errors = np.minimum((observed[side] - model) ** 2 / variance, _OUTLIER**2)
        misfit += errors.sum(axis=2).min(axis=0) / 4  # neighbouring bins are half the same
    return misfit


def fit_rolloffs(samples: Samples) -> list[float]:
    """At 2 samples a symbol: the best fit that favours usual values, then the best of all."""
    misfit = _misfit(samples)
    choices = (np.argmin(misfit - _PRIOR), np.argmin(misfit))
    return list(dict.fromkeys(int(_HUNDREDTHS[choice]) / 100 for choice in choices))
