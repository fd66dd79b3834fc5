# SPDX-License-Identifier: GPL-3.0-or-later
"""Echo profiles and spectra from the standards, as arrays."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

# 3GPP TS 36.104, annex B.2: each path's delay in ns, and its mean power in dB.
ECHO_PROFILES: dict[str, dict[int, float]] = {
    "epa": {0: 0, 30: -1, 70: -2, 90: -3, 110: -8, 190: -17.2, 410: -20.8},
    "eva": {
        0: 0, 30: -1.5, 150: -1.4, 310: -3.6, 370: -0.6, 710: -9.1, 1090: -7, 1730: -12, 2510: -16.9
    },
    "etu": {0: -1, 50: -1, 120: -1, 200: 0, 230: 0, 500: 0, 1600: -3, 2300: -5, 5000: -7},
}  # fmt: skip
# DVB-S2's typical phase noise: dBc/Hz at each offset in Hz.
DVB_S2_MASK = {1e2: -25, 1e3: -50, 1e4: -73, 1e5: -93, 1e6: -103, 1e7: -114}
PATH_LEAD = 8  # the samples by which `path_taps` delays every path
_KAISER_BETA = 7.0
_BAND_POINTS = 512


def dvb_s2_phase_density(frequency_hz: NDArray[np.float64]) -> NDArray[np.float64]:
    """The two-sided density of the phase in rad²/Hz. It is flat beyond the ends of the mask."""
    decades = np.log10(np.maximum(np.abs(frequency_hz), min(DVB_S2_MASK)))
    mask_db = np.interp(decades, np.log10(list(DVB_S2_MASK)), list(DVB_S2_MASK.values()))
    return np.asarray(10 ** (mask_db / 10))


def dvb_s2_phase(
    sample_rate: float, count: int, random: np.random.Generator
) -> NDArray[np.float64]:
    """Gaussian phase noise with that density, in radians. It can be repeated without a jump."""
    density = dvb_s2_phase_density(np.asarray(np.fft.rfftfreq(count, 1 / sample_rate), float))
    lines = random.standard_normal(2 * len(density)).view(complex)
    return np.asarray(np.fft.irfft(lines * np.sqrt(density * sample_rate / 2), norm="ortho"))


def hump_density(
    frequency: NDArray[np.float64], height_db: float, width: float
) -> NDArray[np.float64]:
    """What a Lorentzian hump adds to a floor of 1: (H - 1) / (1 + (2 f / width)²)."""
    return np.asarray((10 ** (height_db / 10) - 1) / (1 + (2 * frequency / width) ** 2))


def path_taps(delays: NDArray[np.float64], gains: NDArray[np.complex128]) -> NDArray[np.complex128]:
    """The filter of paths whose `delays` are any number of samples: a windowed sinc for each."""
    time = np.arange(int(np.ceil(delays.max())) + 2 * PATH_LEAD + 1)[:, None] - PATH_LEAD - delays
    window = np.i0(_KAISER_BETA * np.sqrt(np.maximum(1 - (time / PATH_LEAD) ** 2, 0)))
    pulses = np.sinc(time) * window * (np.abs(time) < PATH_LEAD) / np.i0(_KAISER_BETA)
    return np.asarray(pulses @ gains)


def power_response(
    taps: NDArray[np.complex128], frequency: NDArray[np.float64]
) -> NDArray[np.float64]:
    """|H(f)|² at frequencies in cycles a sample."""
    return np.asarray(np.abs(np.polyval(taps[::-1], np.exp(-2j * np.pi * frequency))) ** 2)


def profile_taps(profile: str, symbol_rate: float, sps: float, seed: int) -> NDArray[np.complex128]:
    """One draw of a profile's Rayleigh gains, held still, with power 1 in the signal's band."""
    paths = ECHO_PROFILES[profile]
    gains = np.random.default_rng(seed).standard_normal(2 * len(paths)).view(complex)
    taps = path_taps(
        np.array(list(paths)) * 1e-9 * symbol_rate * sps,
        gains * 10 ** (np.array(list(paths.values())) / 20),
    )
    band = np.linspace(-0.5, 0.5, _BAND_POINTS, endpoint=False) / sps
    return np.asarray(taps / np.sqrt(power_response(taps, band).mean()))
