# SPDX-License-Identifier: GPL-3.0-or-later
"""ssbmd reproduce"""

from __future__ import annotations

from pathlib import Path

import click

from ..paper import comparison, error_rates, rates
from ..support.files import write_atomically
from . import common
from .progress import progress_bar


@click.command("reproduce")
@click.option(
    "--output",
    metavar="DIR",
    type=Path,
    required=True,
    help="The folder for plots and data; a run resumes from it.",
)
@click.option("--quick", is_flag=True, help="Fewer frames, for thresholds good to about 0.02 dB.")
def command(output: Path, quick: bool) -> None:
    """Make the paper's Figs. 1, 5 and 6, and compare its numbers with ours."""
    output.mkdir(parents=True, exist_ok=True)
    rates.figure_1(output)
    common.say("Fig. 1 is done; simulating six curves for Figs. 5 and 6")
    with progress_bar() as progress:
        curves = error_rates.measure(
            output, error_rates.QUICK if quick else error_rates.FULL, progress
        )
    error_rates.figure_5(output, curves)
    error_rates.figure_6(output, curves)
    rows = rates.rate_rows() + error_rates.error_rate_rows(curves)
    write_atomically(output / "comparison.md", comparison.as_markdown(rows))
    common.print_table(("quantity", "paper", "gr-ssbmd"), rows)
