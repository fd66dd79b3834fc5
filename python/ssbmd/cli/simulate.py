# SPDX-License-Identifier: GPL-3.0-or-later
"""ssbmd simulate"""

from __future__ import annotations

import json
from dataclasses import fields
from typing import Any

import click

from ..channel.amplified import AmplifiedChannel
from ..channel.fading import FADING_CHANNELS, limit_snr_db
from ..simulation import Point, Result, Setup, Simulator, find_threshold
from ..ssbmd_python import Mode
from ..support.files import write_atomically
from ..theory import shannon_snr_db
from . import common
from .number_lists import ListingCommand, numbers
from .progress import progress_bar

_USUAL_FER = 1e-2
_HEADINGS = (
    "SNR (dB)",
    "frames",
    "errors",
    "FER",
    "95% interval",
    "BER",
    "undetected",
    "iterations",
    "BMD rate",
)


def _row(point: Point) -> list[str]:
    low, high = point.frame_error_interval
    rates = [
        f"{point.frame_error_rate:.2e}",
        f"{low:.1e} to {high:.1e}",
        f"{point.bit_error_rate:.2e}",
    ]
    means = [f"{point.mean_iterations:.1f}", f"{point.bit_metric_rate:.3f}"]
    return [
        f"{point.snr_db:.2f}",
        str(point.frames),
        str(point.frame_errors),
        *rates,
        str(point.undetected_errors),
        *means,
    ]


def _print(result: Result, search: dict[str, float]) -> None:
    common.print_table(_HEADINGS, map(_row, result.points))
    if (setup := result.setup).amplifier:
        channel = AmplifiedChannel(setup.mode, setup.amplifier, setup.peak_db, setup.backoff_db)
        click.echo(
            f"The SNR is saturation over noise, at a back-off of {channel.backoff_db:.2f} dB."
        )
    if overflows := sum(point.overflows for point in result.points):
        click.echo(f"{overflows} of the errors are overflows of the matcher.")
    limit_db = shannon_snr_db(setup.mode.rate)
    if setup.channel:
        outage = search.get("target_fer", _USUAL_FER)
        limit_db = limit_snr_db(setup.channel, setup.mode.rate, outage)
        click.echo(
            f"On {setup.channel}, Shannon's limit for a frame error rate of {outage:g} is "
            f"{limit_db:.2f} dB."
        )
    if search:
        gap = search["threshold_db"] - limit_db
        click.echo(
            "A frame error rate of {target_fer:g} needs {threshold_db:.2f} dB".format(**search)
            + f", {gap:.2f} dB above Shannon."
        )


@click.command("simulate", cls=ListingCommand)
@common.mode_option
@click.option(
    "--snr",
    "snrs",
    multiple=True,
    callback=numbers,
    metavar="DB...",
    help="SNRs, or FIRST:LAST:STEP.",
)
@click.option(
    "--target-fer",
    type=click.FloatRange(0, 1, min_open=True, max_open=True),
    help="Search the SNR for this frame error rate.",
)
@click.option("--max-frames", type=click.IntRange(1), default=10000, help="At each SNR of --snr.")
@click.option("--max-errors", type=click.IntRange(1), default=100, help="Frame errors at each SNR.")
@click.option(
    "--channel",
    type=click.Choice(FADING_CHANNELS),
    help="Fading, for an OFDM receiver that knows it.  [default: none]",
)
@common.amplifier_option
@common.peak_option
@click.option(
    "--backoff-db",
    type=float,
    help="The amplifier's saturation over its mean input power.  "
    "[default: the least that keeps the neighbouring channels 45 dB down]",
)
@common.quantizer_option
@common.iterations_option
@common.seed_option
@click.option("--workers", type=click.IntRange(1, 1024), help="Threads.  [default: one a core]")
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")
@click.option(
    "--output", metavar="FILE", help="A result file to keep up to date, and to resume from."
)
@click.option("--csv", "csv_path", metavar="FILE", help="Write the points as CSV.")
@click.option("--plot", metavar="FILE", help="Draw the frame error rates.")
@common.json_option
def command(
    mode: Mode,
    snrs: list[float],
    target_fer: float | None,
    max_frames: int,
    max_errors: int,
    **options: Any,
) -> None:
    """Measure error rates in Gaussian noise, by option with fading or behind an amplifier."""
    if not snrs and target_fer is None:
        raise click.UsageError("give --snr, --target-fer or both")
    if options["plot"]:
        from ..simulation import plots

        plots.picture_format(options["plot"])
    setup = Setup(mode, **{field.name: options[field.name] for field in fields(Setup)[1:]})
    search = {}
    with (
        progress_bar() as progress,
        Simulator(
            setup, options["output"], options["workers"], options["scheduler"], progress
        ) as simulator,
    ):
        for snr_db in snrs:
            simulator.measure(snr_db, max_frames, max_errors)
        if target_fer is not None:
            search = {
                "target_fer": target_fer,
                "threshold_db": find_threshold(simulator, target_fer, max_errors),
            }
    result = simulator.result
    if options["as_json"]:
        click.echo(json.dumps(result.to_dict() | search, indent=2))
    else:
        _print(result, search)
    if options["csv_path"]:
        write_atomically(options["csv_path"], result.to_csv())
    if options["plot"]:
        with plots.figure(
            options["plot"], f"{mode.rate:.4g} bit, {mode.ask}-ASK, {mode.code}", "frame error rate"
        ) as axes:
            plots.draw_error_rates(axes, result.points, mode.name)
            if setup.channel:
                plots.draw_outage(axes, setup.channel, mode.rate)
