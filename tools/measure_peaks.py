# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures what a transmitter that is limited by its peak needs."""

from __future__ import annotations

import math
from pathlib import Path

import click
import numpy as np
from gnuradio import blocks, gr, ssbmd
from gnuradio.ssbmd import Amplifier, Mode
from gnuradio.ssbmd.channel.amplified import SPS, AmplifiedChannel, leakage_ratio_db
from gnuradio.ssbmd.design import predicted_peak_threshold_db
from gnuradio.ssbmd.simulation import (
    Point,
    Setup,
    Simulator,
    find_threshold,
    interpolate_threshold,
    plots,
)
from measure_modem import sender
from measure_presets import SEED
from search_presets import ITERATIONS

LIMITER = Amplifier("limiter")
GRID_DB = 0.06


@click.group()
def main() -> None:
    """Each SNR is the saturation power over the noise, for a frame error rate of 1e-2."""


@main.command()
@click.argument("names", nargs=-1)
@click.option("--errors", default=6, help="At each of the two SNRs around the threshold.")
def presets(names: tuple[str, ...], errors: int) -> None:
    """Simulate the presets behind a hard limiter, for design/peak_thresholds.py."""
    for name in names or Mode.presets():
        with Simulator(Setup(Mode(name), SEED, ITERATIONS, amplifier=LIMITER)) as simulator:
            click.echo(f'"{name}": {find_threshold(simulator, 1e-2, errors):.2f},')


def through_modem(
    mode: Mode, amplifier: Amplifier, peak_db: float | None, snr_db: float, frames: int
) -> tuple[Point, float]:
    """The frames lost, and how far the neighbouring channels are down."""
    backoff_db = AmplifiedChannel(mode, amplifier, peak_db).backoff_db
    saturation = ssbmd.DEFAULT_LEVEL * 10 ** (backoff_db / 20)
    chain = sender(mode, frames, SPS)
    chain[-1].set_peak_db(peak_db)
    amplified = ssbmd.amplifier(amplifier.model, saturation, amplifier.smoothness)
    noise = ssbmd.awgn_channel(snr_db - 10 * math.log10(SPS * saturation**2), SEED, complex=True)
    receiver, sink, top = ssbmd.modem_rx(SPS, threads=2), blocks.vector_sink_c(), gr.top_block()
    top.connect(*chain, amplified, noise, receiver)
    top.connect(amplified, blocks.keep_m_in_n(gr.sizeof_gr_complex, 1 << 14, 1 << 20, 0), sink)
    top.run()
    stretches = np.array(sink.data(), np.complex64).reshape(-1, 1 << 14)
    leakage = np.mean([10 ** (-leakage_ratio_db(stretch) / 10) for stretch in stretches])
    lost = frames - receiver.statistics()["frames_good"]
    return Point(snr_db, frames, lost), -10 * math.log10(leakage)


@main.command()
@click.argument("name")
@click.option("--model", default="limiter")
@click.option("--peak-db", type=float)
@click.option("--frames", default=600)
def modem(name: str, model: str, peak_db: float | None, frames: int) -> None:
    """The threshold of the mode NAME through modem_tx, the amplifier and modem_rx."""
    mode, amplifier = Mode(name), Amplifier(model)
    snr_db = predicted_peak_threshold_db(mode, amplifier, peak_db)
    points: list[Point] = []
    while (threshold_db := interpolate_threshold(points, 1e-2)) is None:
        point, down_db = through_modem(mode, amplifier, peak_db, snr_db, frames)
        points = sorted([*points, point], key=lambda point: point.snr_db)
        snr_db += GRID_DB if point.frame_error_rate > 1e-2 else -GRID_DB
    click.echo(f"{name}, {model}: {threshold_db:.2f} dB; neighbours {down_db:.1f} dB down")


@main.command()
@click.argument("path", type=Path)
def plot(path: Path) -> None:
    """Draw the predicted gain at 2 bit against the back-off, behind a hard limiter."""
    unshaped = Mode("uniform-bicm")
    reference_db = predicted_peak_threshold_db(unshaped, LIMITER)
    title = "2 bit behind a hard limiter, neighbouring channels 45 dB down"
    with plots.figure(
        path, title, "gain over unclipped uniform-bicm (dB)", "back-off (dB)"
    ) as axes:
        for name in ("peak-2.00", "ss-bmd", "uniform-bicm"):
            mode = Mode(name)
            peaks = [*np.arange(2.8 if mode == unshaped else 3.2, 6.1, 0.2), 6.5, 7.0, 8.0, 20.0]
            backoffs = [AmplifiedChannel(mode, LIMITER, peak).backoff_db for peak in peaks]
            gains = [reference_db - predicted_peak_threshold_db(mode, LIMITER, p) for p in peaks]
            (line,) = axes.plot(backoffs, gains, label=f"{name}, clipped")
            axes.plot(backoffs[-1], gains[-1], "o", color=line.get_color())
            click.echo(f"{name}: {gains[-1]:.2f} dB unclipped, {max(gains):.2f} dB at best")
        axes.plot([], [], "ko", label="not clipped")
        axes.set_ylim(bottom=-0.6)


if __name__ == "__main__":
    main()
