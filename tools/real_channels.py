# SPDX-License-Identifier: GPL-3.0-or-later
"""The channels that docs/channels.md measures, on arrays at 2 samples a symbol.

A channel takes the samples of `modem_tx` at its default level, and a `Scene`. It is causal: with
the same seed, a longer input gives the same output at first. Frequencies are in symbol rates.
"""

from __future__ import annotations

import functools
import itertools
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio.ssbmd import DEFAULT_LEVEL, DEFAULT_ROLLOFF
from gnuradio.ssbmd.channel import profiles
from numpy.typing import NDArray
from scipy import fft, optimize, signal

Samples = NDArray[np.complexfloating[Any, Any]]
Reals = NDArray[np.float64]

SPS = 2
CARRIER_OFFSET = 0.004
BURST_SYMBOLS, BURST_DB = 250, 20
MAX_GAIN_STEP_DB = 20
TONE_FREQUENCIES = (0.21, -0.07, 0.38, -0.47, 0.013)  # one for each seed
LEAK_DB, IMAGE_DB = -20, -28
PHASE_NOISE_SYMBOL_RATE, EVA_SYMBOL_RATE = 1e6, 5e6
DRIFT, MAX_DRIFT = 150 / 9600**2, 0.4  # 150 Hz/s at 9600 symbol/s, in symbol rates a symbol
MAX_RETUNE, MAX_DETUNING = 0.005, 0.03
ECHO_SYMBOLS, ECHO_DB = 32, -6
CLIPPING_DBFS = -6
# The humps of synthetic receiver noise: centre and width in cycles a sample, and height in dB.
NOISE_HUMPS = {
    "rtlsdr": [(0.0, 0.005, 20.0)],
    "hackrf": [(-0.19, 0.002, 12.0), (-0.06, 0.002, 13.0), (0.0, 0.003, 15.0), (0.13, 0.002, 14.0)],
}
_JAKES_PATHS = 64
_POINTS_A_DOPPLER_CYCLE = 100  # between which linear interpolation errs by under -65 dB
_PERIOD = 1 << 21  # samples after which noise that is shaped by an FFT repeats
_WELCH_POINTS = 1024


@dataclass(frozen=True)
class Scene:
    """What a channel needs beside the samples."""

    snr_db: float  # Es/N0
    frame_edges: NDArray[np.int64]  # each frame's first sample, then the end of the last
    seed: int = 0
    noise_folder: Path | None = None  # with rtlsdr.cu8 and hackrf.cu8

    @property
    def noise_rms(self) -> float:
        return float(DEFAULT_LEVEL * np.sqrt(SPS * 10 ** (-self.snr_db / 10)))

    def places(self, room: int = 0) -> NDArray[np.int64]:
        """A uniformly random sample in each frame, at least `room` before its end."""
        shares = _random(self.seed, "places").random(len(self.frame_edges) - 1)
        return np.asarray(
            self.frame_edges[:-1] + shares * (np.diff(self.frame_edges) - room), np.int64
        )


Channel = Callable[[Samples, Scene], Samples]


def _random(seed: int, purpose: str) -> np.random.Generator:
    return np.random.default_rng([seed, zlib.crc32(purpose.encode())])


def _gaussian(random: np.random.Generator, count: int) -> Samples:
    """Of power 1."""
    return np.asarray(random.standard_normal(2 * count, np.float32) * 0.5**0.5).view(np.complex64)


def _turn(x: Samples, cycles: Reals) -> Samples:
    radians = (2 * np.pi * (cycles - np.rint(cycles))).astype(np.float32)
    return np.asarray(x * (np.cos(radians) + 1j * np.sin(radians)))


def _shift(x: Samples, frequency: float = CARRIER_OFFSET) -> Samples:
    return _turn(x, np.arange(len(x)) * (frequency / SPS))


def _staircase(count: int, scene: Scene, max_step: float, bound: float) -> Reals:
    """From 0, a uniform step at a random place in each frame, turned round if it passes `bound`."""
    places = scene.places()
    levels = itertools.accumulate(
        _random(scene.seed, "steps").uniform(-max_step, max_step, len(places)),
        lambda level, step: level + step if abs(level + step) <= bound else level - step,
        initial=0.0,
    )
    return np.repeat(list(levels), np.diff([0, *places, count]))


def white(x: Samples, scene: Scene) -> Samples:
    """The carrier offset and white noise, which the other channels have too."""
    return _shift(x) + scene.noise_rms * _gaussian(_random(scene.seed, "noise"), len(x))


def _bursts(x: Samples, scene: Scene, rms: float) -> Samples:
    y, random, length = white(x, scene), _random(scene.seed, "bursts"), BURST_SYMBOLS * SPS
    for start in scene.places(length):
        y[start : start + length] += rms * _gaussian(random, length)
    return y


def burst(x: Samples, scene: Scene) -> Samples:
    """A burst of white noise in each frame, 20 dB above the signal within its band."""
    return _bursts(x, scene, DEFAULT_LEVEL * SPS**0.5 * 10 ** (BURST_DB / 20))


def weak_burst(x: Samples, scene: Scene) -> Samples:
    """The same, 20 dB above the noise."""
    return _bursts(x, scene, scene.noise_rms * 10 ** (BURST_DB / 20))


def jakes_gain(count: int, doppler: float, seed: int) -> Samples:
    """h(t) = Σ exp(2πj (f_D t cos a_k + φ_k)) / √K, with one angle a_k in each K-th of π."""
    random = _random(seed, "fading")
    angles = np.pi * (np.arange(_JAKES_PATHS) + random.random(_JAKES_PATHS)) / _JAKES_PATHS
    spacing = SPS / doppler / _POINTS_A_DOPPLER_CYCLE
    grid = np.arange(0, count + spacing, spacing)
    gain = np.zeros(len(grid), complex)
    for angle, phase in zip(angles, random.random(_JAKES_PATHS), strict=True):
        gain += _turn(np.ones(1, np.complex64), doppler / SPS * np.cos(angle) * grid + phase)
    return np.asarray(np.interp(np.arange(count), grid, gain / _JAKES_PATHS**0.5), np.complex64)


def fading(x: Samples, scene: Scene, doppler: float) -> Samples:
    """Flat Rayleigh fading of mean power 1, with Jakes' spectrum."""
    return white(x * jakes_gain(len(x), doppler, scene.seed), scene)


def gain_step(x: Samples, scene: Scene) -> Samples:
    """The receiver's gain, on signal and noise alike, steps once in each frame."""
    gain_db = _staircase(len(x), scene, MAX_GAIN_STEP_DB, MAX_GAIN_STEP_DB)
    return np.asarray(white(x, scene) * 10 ** (gain_db.astype(np.float32) / 20))


def tone(x: Samples, scene: Scene) -> Samples:
    """A tone in the band, as strong as the signal."""
    frequency = TONE_FREQUENCIES[scene.seed % len(TONE_FREQUENCIES)]
    return white(x, scene) + _shift(np.full(len(x), DEFAULT_LEVEL, np.complex64), frequency)


@functools.cache
def noise_record(receiver: str, folder: Path | None) -> Samples:
    """A capture, or noise like it, whose median density in the signal's band is 1."""
    if folder is None:
        frequency = fft.fftfreq(_PERIOD)
        density = 1 + sum(
            profiles.hump_density(frequency - centre, height_db, width)
            for centre, width, height_db in NOISE_HUMPS[receiver]
        )
        record = fft.ifft(_gaussian(_random(0, receiver), _PERIOD) * np.sqrt(density))
    else:
        record = np.fromfile(folder / f"{receiver}.cu8", np.uint8).astype(float).view(complex)
        record -= record.mean()
    frequency, density = signal.welch(
        record, nperseg=_WELCH_POINTS, detrend=False, return_onesided=False
    )
    median = np.median(density[np.abs(frequency) < 0.5 / SPS])
    return np.asarray(record / np.sqrt(median), np.complex64)


def receiver_noise(x: Samples, scene: Scene, receiver: str) -> Samples:
    """A real receiver's noise in place of white noise. The SNR refers to its median density."""
    record = noise_record(receiver, scene.noise_folder)
    start = _random(scene.seed, "start").integers(len(record))
    return _shift(x) + scene.noise_rms * np.resize(np.roll(record, -start), len(x))


def leak(x: Samples, scene: Scene) -> Samples:
    """The transmitter's x + b x* + c, which the carrier offset then moves."""
    image, carrier = np.exp(2j * np.pi * _random(scene.seed, "leak").random(2)).tolist()
    image *= 10 ** (IMAGE_DB / 20)
    carrier *= DEFAULT_LEVEL * 10 ** (LEAK_DB / 20)
    return white(x + image * x.conj() + carrier, scene)


def phase_noise(x: Samples, scene: Scene) -> Samples:
    """Gaussian phase noise with the DVB-S2 mask."""
    random = _random(scene.seed, "phase")
    radians = profiles.dvb_s2_phase(PHASE_NOISE_SYMBOL_RATE * SPS, _PERIOD, random)
    return white(_turn(x, np.resize(radians, len(x)) / (2 * np.pi)), scene)


def eva_taps(seed: int) -> NDArray[np.complex128]:
    return profiles.profile_taps("eva", EVA_SYMBOL_RATE, SPS, seed)


def eva(x: Samples, scene: Scene) -> Samples:
    """One draw of the EVA echoes for each seed."""
    return white(signal.oaconvolve(x, eva_taps(scene.seed).astype(np.complex64))[: len(x)], scene)


def late_echo(x: Samples, scene: Scene) -> Samples:
    """One echo, whose power counts as signal."""
    size, delay = 10 ** (ECHO_DB / 20), ECHO_SYMBOLS * SPS
    y = x.copy()
    y[delay:] += size * np.exp(2j * np.pi * _random(scene.seed, "echo").random()) * x[:-delay]
    return white(y / (1 + size**2) ** 0.5, scene)


def drift(x: Samples, scene: Scene) -> Samples:
    """A carrier that runs up and down at a constant rate, from the centre."""
    travel = DRIFT * np.arange(len(x)) / SPS
    frequency = np.abs((travel - MAX_DRIFT) % (4 * MAX_DRIFT) - 2 * MAX_DRIFT) - MAX_DRIFT
    return white(_turn(x, (-1) ** scene.seed * np.cumsum(frequency) / SPS), scene)


def retune(x: Samples, scene: Scene) -> Samples:
    """The frequency steps once in each frame, with a continuous phase."""
    frequency = _staircase(len(x), scene, MAX_RETUNE, MAX_DETUNING)
    return white(_turn(x, np.cumsum(frequency) / SPS), scene)


def clipping(x: Samples, scene: Scene) -> Samples:
    """An 8-bit converter, with the signal's RMS amplitude 6 dB below the full scale of I or Q."""
    y = np.asarray(white(x, scene) * (10 ** (CLIPPING_DBFS / 20) / DEFAULT_LEVEL), np.complex64)
    counts = np.floor(y.view(np.float32) * 128).clip(-128, 127)
    return np.asarray((counts + 0.5) / 128).view(np.complex64)


def ideal_linear_snr_db(taps: NDArray[np.complex128], needed_db: float) -> float:
    """The Es/N0 at which 1 / mean(1 / (1 + s(f))) - 1 is `needed_db`, s being the folded SNR."""
    frequency = np.linspace(-1, 1, 2 * _WELCH_POINTS, endpoint=False)
    slope = np.clip((np.abs(frequency) - 0.5) / DEFAULT_ROLLOFF, -0.5, 0.5)
    raised_cosine = (1 - np.sin(np.pi * slope)) / 2
    folded = (raised_cosine * profiles.power_response(taps, frequency / SPS)).reshape(2, -1).sum(0)

    def excess(snr_db: float) -> float:
        mean_square_error = np.mean(1 / (1 + 10 ** (snr_db / 10) * folded))
        return float(1 / mean_square_error - 1 - 10 ** (needed_db / 10))

    return float(optimize.brentq(excess, needed_db - 20, needed_db + 60))


CHANNELS: dict[str, Channel] = {
    "white": white,
    "burst": burst,
    "burst-weak": weak_burst,
    "fading-1e-4": functools.partial(fading, doppler=1e-4),
    "fading-1e-3": functools.partial(fading, doppler=1e-3),
    "gain-step": gain_step,
    "tone": tone,
    "noise-rtlsdr": functools.partial(receiver_noise, receiver="rtlsdr"),
    "noise-hackrf": functools.partial(receiver_noise, receiver="hackrf"),
    "leak": leak,
    "phase-noise": phase_noise,
    "eva": eva,
    "drift": drift,
    "retune": retune,
    "echo-32": late_echo,
    "clipping": clipping,
}
