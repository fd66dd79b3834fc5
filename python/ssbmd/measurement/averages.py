# SPDX-License-Identifier: GPL-3.0-or-later
"""Statistics that take the same memory however long a run is."""

from __future__ import annotations

import math
from dataclasses import dataclass

from scipy import special


@dataclass
class Mean:
    """Of one value for each frame, by Welford's method."""

    count: int = 0
    value: float = 0.0
    _squares: float = 0.0

    def add(self, value: float) -> None:
        self.count += 1
        change = value - self.value
        self.value += change / self.count
        self._squares += change * (value - self.value)

    @property
    def spread(self) -> float:
        return math.sqrt(self._squares / max(self.count - 1, 1))

    @property
    def interval(self) -> tuple[float, float] | None:
        """Student's 95% confidence interval."""
        if self.count < 2:
            return None
        half = float(special.stdtrit(self.count - 1, 0.975)) * self.spread / math.sqrt(self.count)
        return self.value - half, self.value + half


@dataclass
class Span:
    """The values from `time` on, up to the next span."""

    time: float
    count: int
    total: float
    least: float


class Series:
    """Values over time. Whenever it is full, it joins neighbours."""

    _MOST_SPANS = 600

    def __init__(self) -> None:
        self.spans: list[Span] = []
        self._per_span = 1

    def add(self, time: float, value: float) -> None:
        if self.spans and self.spans[-1].count < self._per_span:
            self.spans[-1] = _joined(self.spans[-1], Span(time, 1, value, value))
            return
        if len(self.spans) == self._MOST_SPANS:
            self.spans = list(map(_joined, self.spans[::2], self.spans[1::2]))
            self._per_span *= 2
        self.spans.append(Span(time, 1, value, value))


def _joined(first: Span, second: Span) -> Span:
    least = min(first.least, second.least)
    return Span(first.time, first.count + second.count, first.total + second.total, least)
