# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures the modem on bursts, fading, tones, real noise, echoes and a moving carrier."""

from __future__ import annotations

import dataclasses
import math
import statistics
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import click
from channel_trials import Received, follow_advice, known_fading_frames, trial
from gnuradio import ssbmd
from gnuradio.ssbmd.simulation import Point, interpolate_threshold
from real_channels import TONE_FREQUENCIES, eva_taps, ideal_linear_snr_db

TARGET_ERROR_RATE = 1e-2
BATCH_SYMBOLS = 1_130_000  # in one run of the receiver: 100 normal frames, or a cycle of `drift`
MAX_LOSS_DB = 12.8
COARSE_FRAMES, COARSE_DB, FINE_DB = 10, 0.2, 0.08
ENOUGH_ERRORS = 10
SETTLING_FRAMES = 20


@dataclass(frozen=True)
class Row:
    """A channel's figure is the share of good frames `above_db`, or else its loss."""

    name: str
    target: str = "none"
    above_db: float | None = None
    mode: str = "pas-2.00"
    draws: int = 1  # how many seeds stand for different channels, and are reported apart
    doppler: float = 0

    def reference_db(self, draw: int) -> float:
        threshold_db = ssbmd.Mode(self.mode).threshold_db or 0
        if self.name == "eva":
            return ideal_linear_snr_db(eva_taps(draw), threshold_db)
        return threshold_db

    def batches(self, frames: int, draw: int) -> Iterator[tuple[int, int]]:
        """The frames and the seed of each run. A draw is one run, since its seed is its channel."""
        size = frames if self.draws > 1 else BATCH_SYMBOLS // ssbmd.air_frame_symbols(self.mode)
        for index, start in enumerate(range(0, frames, size)):
            yield min(size, frames - start), draw + index

    def run(
        self, above_db: float, frames: int, draw: int, noise: Path | None
    ) -> Iterator[tuple[int, Received]]:
        snr_db = self.reference_db(draw) + above_db
        for count, seed in self.batches(frames, draw):
            yield count, trial(self.name, [self.mode] * count, snr_db, seed, noise)


ROWS = {
    row.name: row
    for row in (
        Row("white"),
        Row("burst", "97%", above_db=1),
        Row("burst-weak", "97%", above_db=1),
        Row("fading-1e-4", "85% of that", above_db=8, doppler=1e-4),
        Row("fading-1e-3", "80% of that", above_db=8, doppler=1e-3),
        Row("gain-step", "95%", above_db=3),
        Row("tone", "0.3 dB", draws=len(TONE_FREQUENCIES)),
        Row("noise-rtlsdr", "2.8 dB"),
        Row("noise-hackrf", "2.0 dB"),
        Row("leak", "0.5 dB", mode="pas-4.00"),
        Row("phase-noise", "0.5 dB"),
        Row("eva", "0.7 dB", draws=9),
        Row("drift", "95%", above_db=2, mode="pas-short-1.00"),
        Row("retune", above_db=2),
        Row("echo-32"),
        Row("clipping"),
    )
}


def loss_db(row: Row, frames: int, draw: int, noise: Path | None) -> float:
    """Bisects with a few frames for the waterfall, then walks to the target error rate."""

    def measure(above_db: float, limit: int) -> Point:
        sent = errors = 0
        for count, received in row.run(above_db, limit, draw, noise):
            sent, errors = sent + count, errors + count - len(received.good)
            if errors >= max(ENOUGH_ERRORS, 2 * TARGET_ERROR_RATE * limit):
                break
        return Point(above_db, sent, errors)

    low, high = 0.0, COARSE_DB
    while measure(high, COARSE_FRAMES).frame_errors > 1:
        if high >= MAX_LOSS_DB:
            return math.inf
        low, high = high, 2 * high
    while high - low > 1.5 * FINE_DB:
        middle = (low + high) / 2
        failed = measure(middle, COARSE_FRAMES).frame_errors > 1
        low, high = (middle, high) if failed else (low, middle)
    points = [measure(high, frames)]
    while (found_db := interpolate_threshold(points, TARGET_ERROR_RATE)) is None:
        stride_db = FINE_DB * 1.5 ** (len(points) - 1)  # which grows, to get over an error floor
        if points[-1].frame_error_rate <= TARGET_ERROR_RATE:
            points.insert(0, measure(points[0].snr_db - stride_db, frames))
        elif points[-1].snr_db < MAX_LOSS_DB:
            points.append(measure(points[-1].snr_db + stride_db, frames))
        else:
            return math.inf
    return found_db


def figure(row: Row, frames: int, noise: Path | None) -> str:
    if row.above_db is None:
        each = frames if row.draws == 1 else math.ceil(frames / 3)
        losses = [loss_db(row, each, draw, noise) for draw in range(row.draws)]
        median = f"loses {statistics.median(losses):.2f} dB"
        draws = ", ".join(f"{loss:.2f}" for loss in losses)
        return f"{median}, the median of {draws}" if row.draws > 1 else median
    good = sum(len(received.good) for _, received in row.run(row.above_db, frames, 0, noise))
    text = f"{good / frames:.1%} good at +{row.above_db:g} dB"
    if row.doppler:
        snr_db = row.reference_db(0) + row.above_db
        known = sum(
            known_fading_frames(row.mode, count, snr_db, row.doppler, seed)
            for count, seed in row.batches(frames, 0)
        )
        text += f", {good / max(known, 1):.1%} of the {known / frames:.1%} with the channel known"
    return text


def summary(runs: Sequence[tuple[int, Received]]) -> str:
    sent = sum(count for count, _ in runs)
    good = sum(len(received.good) for _, received in runs)
    frames = [frame for _, received in runs for frame in received.frames]
    snrs_db = [frame["snr_db"] for frame in frames if "snr_db" in frame] or [math.nan]
    limits = Counter(frame["limit"] for frame in frames if "limit" in frame)
    return (
        f"{good}/{sent} good ({good / sent:.1%}), {len(frames)} found, "
        f"snr_db {statistics.fmean(snrs_db):.2f}, "
        f"{1e3 * sum(received.cpu_s for _, received in runs) / sent:.2f} ms a frame"
        + "".join(f", {limit}: {count}" for limit, count in limits.most_common())
    )


def chosen(names: Sequence[str], mode: str | None = None) -> list[Row]:
    rows = [ROWS[name] for name in names or ROWS]
    return [dataclasses.replace(row, mode=mode or row.mode) for row in rows]


names_argument = click.argument(
    "names", nargs=-1, type=click.Choice(list(ROWS)), metavar="[NAME]..."
)
mode_option = click.option("--mode", help="A preset in place of the channel's own.")
noise_option = click.option(
    "--noise",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    help="A folder with the captures rtlsdr.cu8 and hackrf.cu8, in place of synthetic noise.",
)


@click.group(epilog=f"Channels: {', '.join(ROWS)}. Without a name, all are measured.")
def main() -> None:
    """Measurements on real channels. Each stops if a wrong byte is delivered.

    SNRs are in dB above the mode's threshold; for eva, above the SNR at which the ideal linear
    receiver reaches it.
    """


@main.command()
@names_argument
@click.option("--above", type=float, help="The SNR; by default that of the table, or 1.")
@click.option("--frames", default=50, type=click.IntRange(1), help="Shared among the draws.")
@click.option("--draw", type=click.IntRange(0), help="Only this draw, or seed.")
@mode_option
@noise_option
def point(
    names: tuple[str, ...],
    above: float | None,
    frames: int,
    draw: int | None,
    mode: str | None,
    noise: Path | None,
) -> None:
    """The share of good frames at one SNR."""
    for row in chosen(names, mode):
        above_db = (row.above_db or 1) if above is None else above
        draws = range(row.draws) if draw is None else [draw]
        for seed in draws:
            runs = list(row.run(above_db, math.ceil(frames / len(draws)), seed, noise))
            name = f"{row.name}[{seed}]" if row.draws > 1 else row.name
            click.echo(f"{name} at {row.reference_db(seed) + above_db:.2f} dB: {summary(runs)}")


@main.command()
@names_argument
@click.option("--frames", default=600, type=click.IntRange(1), help="A point; a third for a draw.")
@noise_option
def table(names: tuple[str, ...], frames: int, noise: Path | None) -> None:
    """Each channel's figure beside its target. Losses are at a frame error rate of 1e-2."""
    for row in chosen(names):
        click.echo(f"{row.name}, {row.mode}: {figure(row, frames, noise)} (target: {row.target})")


@main.command()
@names_argument
@click.option("--above", type=float, help="The SNR; by default that of the table, or 3.")
@click.option("--frames", default=100, type=click.IntRange(1), help="Counted after the first 20.")
@click.option("--draw", default=0, type=click.IntRange(0), help="The draw, or seed.")
@mode_option
@noise_option
def advice(
    names: tuple[str, ...],
    above: float | None,
    frames: int,
    draw: int,
    mode: str | None,
    noise: Path | None,
) -> None:
    """What a transmitter delivers once it has followed the receiver's advice for 20 frames."""
    for row in chosen(names, mode):
        snr_db = row.reference_db(draw) + ((row.above_db or 3) if above is None else above)
        total = SETTLING_FRAMES + frames
        modes, received = follow_advice(row.name, row.mode, total, snr_db, draw, noise)
        good = received.good.intersection(range(SETTLING_FRAMES, total))
        rate = sum(ssbmd.Mode(modes[frame]).rate for frame in good) / frames
        used = Counter(modes[SETTLING_FRAMES:]).most_common()
        click.echo(
            f"{row.name} at {snr_db:.2f} dB: {len(good) / frames:.1%} good, {rate:.2f} bit "
            f"delivered, in {', '.join(f'{name} ({count})' for name, count in used)}"
        )


if __name__ == "__main__":
    main()
