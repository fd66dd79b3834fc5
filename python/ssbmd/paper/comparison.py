# SPDX-License-Identifier: GPL-3.0-or-later
"""The table of the paper's numbers beside ours."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple


class Row(NamedTuple):
    quantity: str
    paper: str  # as printed there
    ours: str


def as_markdown(rows: Iterable[Row]) -> str:
    lines = [("Quantity", "Paper", "gr-ssbmd"), ("---", "---", "---"), *rows]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)
