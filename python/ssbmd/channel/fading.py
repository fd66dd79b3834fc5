# SPDX-License-Identifier: GPL-3.0-or-later
"""Fading as an ideal OFDM receiver sees it: a known gain for each complex symbol."""

from __future__ import annotations

import functools
import math

import numpy as np
from numpy.typing import NDArray
from scipy import optimize, special

from ..ssbmd_python import OFDM_SUBCARRIERS
from .profiles import ECHO_PROFILES

#: In symbol/s. An echo profile's delays are in nanoseconds, so it needs one.
SYMBOL_RATES = {"epa": 10e6, "eva": 5e6, "etu": 10e6}
FADING_CHANNELS = ("rayleigh", *SYMBOL_RATES)
#: Odd and near the golden section of the subcarriers, so any run of symbols covers the band.
_INTERLEAVER_STEP = 633
_BOUND_DRAWS = 1000


@functools.cache
def _paths(profile: str) -> NDArray[np.complex128]:
    """The response of each path at its mean power, as [paths, subcarriers]."""
    delays_ns, powers_db = np.array(list(ECHO_PROFILES[profile].items()), float).T
    frequencies = np.fft.fftfreq(OFDM_SUBCARRIERS, 1 / SYMBOL_RATES[profile])
    turns = np.exp(-2j * np.pi * 1e-9 * np.outer(delays_ns, frequencies))
    return np.asarray(10 ** (powers_db[:, None] / 20) * turns)


def _responses(profile: str, draws: int, random: np.random.Generator) -> NDArray[np.float64]:
    """|H|² as [draws, subcarriers]. Each draw has mean 1 over the band."""
    paths = _paths(profile)
    gains = random.standard_normal((draws, 2 * len(paths))).view(complex)
    powers = np.abs(gains @ paths) ** 2
    return np.asarray(powers / powers.mean(axis=1, keepdims=True))


def power_gains(
    channel: str, frames: int, symbols: int, random: np.random.Generator
) -> NDArray[np.float64]:
    """|H|² as [frames, symbols]: new for each symbol if `rayleigh`, else one draw a frame."""
    if channel == "rayleigh":
        return random.exponential(size=(frames, symbols))
    subcarriers = np.arange(symbols) * _INTERLEAVER_STEP % OFDM_SUBCARRIERS
    return _responses(channel, frames, random)[:, subcarriers]


def limit_snr_db(channel: str, rate: float, outage: float) -> float:
    """The SNR below which over the share `outage` of the frames have a capacity under `rate`.

    The rate is in bit per real symbol. For `rayleigh` all frames are alike, and the capacity is
    ergodic: E[log2(1 + s |H|²)] / 2 = exp(1 / s) E1(1 / s) / (2 ln 2).
    """
    gains = None
    if channel != "rayleigh":
        gains = _responses(channel, _BOUND_DRAWS, np.random.default_rng(0))[:, ::2]

    def surplus(snr_db: float) -> float:
        snr = 10 ** (snr_db / 10)
        if gains is None:
            nats = math.exp(1 / snr) * special.exp1(1 / snr)
        else:
            nats = np.quantile(np.log1p(snr * gains).mean(axis=1), outage)
        return float(nats / (2 * math.log(2)) - rate)

    return float(optimize.brentq(surplus, -25, 80, xtol=1e-3))
