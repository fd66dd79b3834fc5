# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures the OFDM modem, for docs/ofdm.md."""

from __future__ import annotations

import functools
import math
import statistics
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor

import click
import numpy as np
from gnuradio import ssbmd
from gnuradio.ssbmd import Mode, Waveform
from gnuradio.ssbmd.channel import profiles
from gnuradio.ssbmd.channel.amplified import Samples, add_noise, backed_off, least_backoff_db
from gnuradio.ssbmd.channel.fading import SYMBOL_RATES
from gnuradio.ssbmd.simulation import Point, interpolate_threshold
from numpy.typing import NDArray
from scipy import fft, optimize, signal

SPS = 2
BURST_FRAMES = 10
TARGET_FER = 1e-2
GRID_DB = 0.08
MOST_SNR_DB = 45
MOST_POINTS = 15
OFDM = Waveform.ofdm


def burst(
    mode: Mode, waveform: Waveform = OFDM, sps: float = SPS, frames: int = BURST_FRAMES
) -> Samples:
    """Frames of power 1, with a little silence around them."""
    writer, random = ssbmd.FrameWriter(sps, level=1, waveform=waveform), np.random.default_rng(0)
    size = ssbmd.air_pdu_bytes(mode)
    pieces = [writer.write(mode, random.bytes(size)) for _ in range(frames)]
    return np.pad(np.concatenate([*pieces, writer.finish()]), 300)


def good_frames(
    samples: Samples,
    snr_db: float,
    seed: int,
    waveform: Waveform = OFDM,
    sps: float = SPS,
    modes: Sequence[Mode] = (),
) -> int:
    noisy = add_noise(samples, sps * 10 ** (-snr_db / 10), ssbmd.GaussianNoise(seed))
    reader = ssbmd.FrameReader(sps, modes=modes, waveform=waveform)
    return sum(frame.ok for frame in reader.read(noisy) + reader.finish())


def half_good_db(count_good: Callable[[float], int], start_db: float) -> float:
    """The SNR at which half of a burst arrives, or infinity."""
    low, step = start_db, 0.5
    while count_good(low + step) < BURST_FRAMES / 2:
        low, step = low + step, 2 * step
        if low > MOST_SNR_DB:
            return math.inf
    high = low + step
    while high - low > GRID_DB / 2:
        middle = (low + high) / 2
        low, high = (middle, high) if count_good(middle) < BURST_FRAMES / 2 else (low, middle)
    return high


def threshold_db(samples: Samples, start_db: float, frames: int) -> float:
    """The SNR for the target error rate, on a grid that rises from where half of them fail."""
    snr_db = half_good_db(lambda snr_db: good_frames(samples, snr_db, 0), start_db)
    if math.isinf(snr_db):
        return snr_db
    points = [Point(snr_db, 2, 1)]
    while points[-1].frame_error_rate > TARGET_FER and len(points) < MOST_POINTS:
        snr_db += GRID_DB
        point = Point(snr_db)
        while point.frames < frames and point.frame_errors < 2 * TARGET_FER * frames:
            point.frame_errors += BURST_FRAMES - good_frames(samples, snr_db, point.frames + 1)
            point.frames += BURST_FRAMES
        points.append(point)
    return interpolate_threshold(points, TARGET_FER) or math.inf


def echoed(samples: Samples, taps: NDArray[np.complex128]) -> Samples:
    return np.asarray(signal.oaconvolve(samples, taps), np.complex64)


def ideal_snr_db(taps: NDArray[np.complex128], needed_db: float) -> float:
    """The SNR at which the ideal receiver sees 2^mean(log2(1 + s)) - 1 = `needed_db`."""
    gains = profiles.power_response(taps, np.linspace(-0.5, 0.5, 1024, endpoint=False) / SPS)
    needed = math.log1p(10 ** (needed_db / 10))
    return float(
        optimize.brentq(lambda db: np.log1p(10 ** (db / 10) * gains).mean() - needed, -10, 60)
    )


def with_oscillators(mode: Mode) -> Samples:
    """The carrier is off by 10%, the clock by 100 ppm, and the linewidth is 1e-6."""
    samples = burst(mode, sps=SPS * (1 + 1e-4))
    steps = np.random.default_rng(1).normal(0, math.sqrt(2e-6 * np.pi / SPS), len(samples))
    return np.asarray(samples * np.exp(1j * np.cumsum(steps + 0.2 * np.pi / SPS)), np.complex64)


def with_interferer(samples: Samples, centre: float) -> Samples:
    """Gaussian, 10 dB above the signal and 2% of the symbol rate wide."""
    inside = np.abs(fft.fftfreq(len(samples), 1 / SPS) - centre) < 0.01
    other = fft.ifft(inside * np.random.default_rng(1).normal(size=2 * len(inside)).view(complex))
    return np.asarray(samples + math.sqrt(10) * other / other.std(), np.complex64)


@click.group()
def main() -> None:
    """With pas-2.00, unless a command says otherwise."""


MODE = Mode("pas-2.00")
NEEDED_DB = MODE.threshold_db or 0.0
frames_option = click.option("--frames", default=300, help="At each SNR.")


@main.command()
@frames_option
def flat(frames: int) -> None:
    """The losses against the mode's threshold, at a frame error rate of 1e-2."""
    cases = {"noise alone": burst(MODE), "oscillators": with_oscillators(MODE)}
    for centre in (-0.37, 0.05, 0.21):
        cases[f"interferer at {centre}"] = with_interferer(burst(MODE), centre)
    for name, samples in cases.items():
        click.echo(f"{name}: {threshold_db(samples, NEEDED_DB - 0.3, frames) - NEEDED_DB:.2f} dB")


@main.command()
@frames_option
@click.option("--draws", default=9, help="For the median loss.")
@click.option("--decodes", default=100, help="The draws that are tried at 25 dB.")
def echoes(frames: int, draws: int, decodes: int) -> None:
    """The losses against the ideal receiver, at a frame error rate of 1e-2."""
    samples, short = burst(MODE), burst(MODE, frames=1)

    def loss_db(taps: NDArray[np.complex128]) -> float:
        ideal_db = ideal_snr_db(taps, NEEDED_DB)
        return threshold_db(echoed(samples, taps), ideal_db, frames) - ideal_db

    for profile, symbol_rate in SYMBOL_RATES.items():
        draw = functools.partial(profiles.profile_taps, profile, symbol_rate, SPS)
        with ThreadPoolExecutor(2) as pool:
            losses = sorted(pool.map(loss_db, map(draw, range(draws))))
        good = sum(good_frames(echoed(short, draw(seed)), 25, seed) for seed in range(decodes))
        click.echo(
            f"{profile}: median {statistics.median(losses):.2f} dB, {losses[0]:.2f} to "
            f"{losses[-1]:.2f}; a lone frame arrives in {good} of {decodes} draws"
        )


@main.command()
@click.argument("names", nargs=-1, required=True)
def amplified(names: tuple[str, ...]) -> None:
    """Saturation over noise at which half of the frames arrive, with the neighbours 45 dB down."""
    sps = 4
    for name in names:
        samples = burst(Mode(name), sps=sps)
        for model in ("limiter", "rapp"):
            backoff_db = least_backoff_db(samples, amplifier := ssbmd.Amplifier(model))
            out = backed_off(amplifier, backoff_db).amplify(samples)
            count_good = functools.partial(good_frames, out, seed=0, sps=sps)
            snr_db = half_good_db(count_good, (Mode(name).threshold_db or 0) - 1) + backoff_db
            click.echo(f"{name}, {model}: {snr_db:.2f} dB at a back-off of {backoff_db:.2f} dB")


if __name__ == "__main__":
    main()
