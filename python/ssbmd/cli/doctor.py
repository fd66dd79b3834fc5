# SPDX-License-Identifier: GPL-3.0-or-later
"""ssbmd doctor"""

import click

from ..diagnostics.doctor import report


@click.command("doctor")
@click.option(
    "--fix",
    is_flag=True,
    help="Tell Python and GRC where this installation is, in your own settings.",
)
def command(fix: bool) -> int:
    """Check the installation, and name the remedy for each fault."""
    return report(fix)
