# SPDX-License-Identifier: GPL-3.0-or-later
"""Which modes the lost frames had, going by the turns that the modes take."""

from __future__ import annotations

from collections import Counter

_SEQUENCES = 1 << 16
#: Further from the end of the numbers than this, a leap to 0 is a transmitter that starts again.
_LONGEST_GAP_AT_WRAP = 64


class Turns:
    def __init__(self) -> None:
        self._last: tuple[str, int] | None = None
        self._successors: dict[str, str] = {}
        self._gaps: Counter[tuple[str, int]] = Counter()  # by the mode before, and the length

    def heard(self, name: str, sequence: int) -> None:
        if self._last:
            before, gap = self._last[0], (sequence - self._last[1] - 1) % _SEQUENCES
            restarted = gap >= _SEQUENCES // 2 or (sequence == 0 and gap > _LONGEST_GAP_AT_WRAP)
            if gap == 0:
                self._successors[before] = name
            elif not restarted:
                self._gaps[before, gap] += 1
        self._last = name, sequence

    def lost(self) -> Counter[str | None]:
        """The frames between the first and the last heard. None has those of no known mode."""
        lost: Counter[str | None] = Counter()
        for (before, gap), times in self._gaps.items():
            order: list[str] = []
            name = self._successors.get(before)
            while name and name not in order:
                order.append(name)
                name = self._successors.get(name)
            if name is None:  # the round is not known to its end
                lost[None] += times * max(gap - len(order), 0)
                order, gap = order[:gap], min(gap, len(order))
            for place, name in enumerate(order):
                lost[name] += times * len(range(place, gap, len(order)))
        return lost
