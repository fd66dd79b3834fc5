# SPDX-License-Identifier: GPL-3.0-or-later
"""Draws goodput against SNR at equal bandwidth, for docs/ofdm.md."""

from __future__ import annotations

import functools
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import click
import numpy as np
import stock_ofdm
from gnuradio import gr, ssbmd
from gnuradio.ssbmd import Mode, Waveform
from gnuradio.ssbmd.channel import profiles
from gnuradio.ssbmd.channel.amplified import Samples, add_noise
from gnuradio.ssbmd.design import ladder
from matplotlib.figure import Figure
from measure_ofdm import SPS, burst, echoed, good_frames

BANDWIDTH_HZ = 5e6
SNRS_DB = np.arange(2, 37, 1.0)
STOCK_STEP = 3
FRAMES = 5
#: A search gives up after this many faster modes in a row have failed.
MODES_AHEAD = 3
PICTURE = Path(__file__).parents[1] / "docs" / "images" / "goodput.png"
#: Each has the unshaped mode that EXIT analysis ranks best.
UNSHAPED_RATES = (0.5, 0.75, 1, 1.2, 1.5, 1.8, 2, 2.25, 2.4, 8 / 3, 3, 3.2, 10 / 3, 3.75, 4, 4.5, 5)


@functools.cache
def modes(shaped: bool) -> list[Mode]:
    if shaped:
        return ladder() + ladder(fading=True)
    return [Mode.design(rate=rate, shaped_levels=0, bch=False) for rate in UNSHAPED_RATES]


def through(samples: Samples, sample_rate: float, draw: int | None) -> Samples:
    """A flat channel, or one draw of EVA with power 1 in the bandwidth."""
    if draw is None:
        return samples
    return echoed(
        samples, profiles.profile_taps("eva", BANDWIDTH_HZ, sample_rate / BANDWIDTH_HZ, draw)
    )


def ours(waveform: Waveform, shaped: bool, draw: int | None) -> list[float]:
    """At each SNR, the bit/s/Hz of the fastest mode whose frames all arrive."""
    width = 1 if waveform == Waveform.ofdm else 1 + ssbmd.DEFAULT_ROLLOFF  # in symbol rates

    def goodput(mode: Mode) -> float:
        return 8 * ssbmd.air_frame_bytes(mode) / ssbmd.air_frame_symbols(mode, waveform) / width

    rungs, reached, goodputs = sorted(modes(shaped), key=goodput), -1, []

    @functools.cache
    def received(rung: int) -> Samples:
        sent = burst(rungs[rung], waveform, frames=FRAMES)
        return through(sent, SPS * BANDWIDTH_HZ / width, draw)

    for snr_db in SNRS_DB:
        rung, es_n0_db = reached + 1, snr_db + 10 * np.log10(width)
        while rung < len(rungs) and rung <= reached + MODES_AHEAD:
            if good_frames(received(rung), es_n0_db, 0, waveform, modes=[rungs[rung]]) == FRAMES:
                reached = rung
            rung += 1
        goodputs.append(goodput(rungs[reached]) if reached >= 0 else 0)
    return goodputs


def stock(draw: int | None) -> list[float]:
    """At each SNR, the bit/s/Hz of the setting that delivers most."""
    gr.logging().set_default_level(gr.log_levels.off)
    sps, snrs_db = 1 / stock_ofdm.USED_SHARE, SNRS_DB[::STOCK_STEP]
    best = [0.0] * len(snrs_db)
    for setting in sorted(stock_ofdm.SETTINGS, key=lambda s: (-s.bits_a_symbol, -s.packet_bytes)):
        sent = stock_ofdm.transmit(setting)
        received = np.pad(through(sent, sps * BANDWIDTH_HZ, draw), (2000, 20000))
        for point in reversed(range(len(snrs_db))):
            variance = sps * 10 ** (-snrs_db[point] / 10)
            noisy = add_noise(received, variance, ssbmd.GaussianNoise(point))
            goodput = 8 * stock_ofdm.good_bytes(setting, noisy) * sps / len(sent)
            best[point] = max(best[point], goodput)
            if goodput == 0:
                break
    return best


CURVES: dict[str, tuple[Callable[[int | None], list[float]], str]] = {
    "OFDM, shaped": (functools.partial(ours, Waveform.ofdm, True), "C0-"),
    "OFDM, unshaped": (functools.partial(ours, Waveform.ofdm, False), "C0--"),
    "single carrier, shaped": (functools.partial(ours, Waveform.single_carrier, True), "C2-"),
    "single carrier, unshaped": (functools.partial(ours, Waveform.single_carrier, False), "C2--"),
    "GNU Radio's OFDM": (stock, "C3o-"),
}


@click.command()
@click.option("--draws", default=5, help="Of EVA; the plot has their mean.")
def main(draws: int) -> None:
    canvas = Figure(figsize=(10, 4.4), dpi=100, layout="constrained")
    channels: dict[str, list[int | None]] = {"Flat": [None], "EVA": list(range(draws))}
    with ProcessPoolExecutor(2) as pool:
        for axes, (title, seeds) in zip(
            canvas.subplots(1, 2, sharey=True), channels.items(), strict=True
        ):
            runs = {name: pool.map(curve, seeds) for name, (curve, _) in CURVES.items()}
            for name, (curve, style) in CURVES.items():
                snrs_db = SNRS_DB[::STOCK_STEP] if curve is stock else SNRS_DB
                goodputs = np.mean(list(runs[name]), axis=0)
                axes.plot(snrs_db, goodputs, style, label=name, linewidth=1.3, markersize=3)
                at = np.interp([11, 20, 29], snrs_db, goodputs).round(2)
                click.echo(f"{title}, {name}: {at} bit/s/Hz at 11, 20 and 29 dB")
            axes.set(title=f"{title}, {BANDWIDTH_HZ / 1e6:g} MHz", xlabel="SNR in the band (dB)")
            axes.grid(alpha=0.3)
    canvas.axes[0].set(ylabel="goodput (bit/s/Hz)", ylim=0)
    canvas.axes[1].legend(loc="upper left")
    canvas.savefig(PICTURE)


if __name__ == "__main__":
    main()
