# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures the presets' thresholds and error floors, and draws the ladder for the README."""

from __future__ import annotations

import itertools
from pathlib import Path

import click
import numpy as np
from gnuradio.ssbmd import LdpcCode, Mode, theory
from gnuradio.ssbmd.design import ladder, predicted_threshold_db
from gnuradio.ssbmd.simulation import plots, simulate
from search_presets import FLOOR_MARGIN_DB, ITERATIONS, threshold_db

SEED = 7  # not one that the search has seen
LADDERS = {
    "pas-": ladder(),
    "pas-short-": ladder(short=True),
    "coset-": ladder(coset=True),
    "coset-short-": ladder(short=True, coset=True),
}


@click.group()
def main() -> None:
    """Measurements of the presets, at up to 100 iterations."""


@main.command()
@click.argument("files", nargs=-1, type=Path)
@click.option("--errors", default=60, help="At each of the two SNRs around the threshold.")
def thresholds(files: tuple[Path, ...], errors: int) -> None:
    """Measure the threshold of each mode file, and write it into the file."""
    for path in files:
        mode = Mode.load(path)
        measured = round(threshold_db(mode, 1e-2, errors, seed=SEED), 2)
        Mode.from_dict(mode.to_dict() | {"threshold_db": measured}).save(path)
        click.echo(
            f"{mode.name}: {measured:.2f} dB, predicted {predicted_threshold_db(mode):.2f} dB"
        )


@main.command()
@click.argument("names", nargs=-1)
@click.option("--frames", default=20000)
def floors(names: tuple[str, ...], frames: int) -> None:
    """Count the frame errors half a decibel above the threshold."""
    for mode in map(Mode, names) if names else itertools.chain(*LADDERS.values()):
        point = simulate(
            mode,
            (mode.threshold_db or 0) + FLOOR_MARGIN_DB,
            frames,
            frames,
            seed=SEED,
            max_iterations=ITERATIONS,
        ).points[0]
        click.echo(
            f"{mode.name}: {point.frame_errors} errors in {point.frames} frames, "
            f"{point.undetected_errors} undetected"
        )


def best_unshaped(rate: float) -> Mode:
    """Of the unshaped modes within an eighth of a bit, the one predicted nearest to Shannon."""
    codes = [
        LdpcCode(name) for name in LdpcCode.names() if name.startswith("s2") and "normal" in name
    ]
    sizes = [
        (levels, code)
        for levels in range(1, 7)
        for code in codes
        if abs(levels * code.k / code.n - rate) <= 0.125 and levels < rate + 1.6
    ]
    modes = [
        Mode.from_dict({"ask": 1 << levels, "code": code.name, "matchers": []})
        for levels, code in sizes
    ]

    def gap_db(mode: Mode) -> float:
        return predicted_threshold_db(mode) - theory.shannon_snr_db(mode.rate)

    best = min(modes, key=gap_db)
    orders = itertools.islice(
        itertools.permutations(best.levels), 0, None, max(1, (best.bit_levels - 3) ** 4)
    )
    return min(
        [
            best.replace(interleaver="consecutive"),
            *(best.replace(levels=order) for order in orders),
        ],
        key=gap_db,
    )


@main.command()
@click.argument("path", type=Path)
def plot(path: Path) -> None:
    """Measure the best unshaped modes, and draw them with the ladders and Shannon's limit."""
    unshaped = [
        (threshold_db(mode, 1e-2, 10, seed=SEED), mode.rate)
        for mode in map(best_unshaped, np.arange(0.5, 5.1, 0.5))
    ]
    curves = {
        f"{family} presets": [(mode.threshold_db or 0, mode.rate) for mode in modes]
        for family, modes in LADDERS.items()
    } | {"best unshaped, 64800-bit DVB codes": unshaped}
    with plots.figure(
        path,
        "SNR needed for a frame error rate of 1e-2",
        "dB above Shannon's limit",
        "bit per real symbol",
    ) as axes:
        for label, points in curves.items():
            gaps = [snr_db - theory.shannon_snr_db(rate) for snr_db, rate in points]
            axes.plot([rate for _, rate in points], gaps, "o-", label=label, markersize=4)
            click.echo(f"{label}: {np.round(gaps, 2).tolist()}")
        axes.axhline(0, color="black", label="Shannon")


if __name__ == "__main__":
    main()
