# SPDX-License-Identifier: GPL-3.0-or-later
"""The receiving half of selective repeat: chunks in any order to packets in order."""

from __future__ import annotations

import bisect

from .frames import ACK_FRAMES, Chunk
from .sender import LENGTH_BYTES, WINDOW_BYTES

_MAX_STRETCHES = 1 << 15


class Receiver:
    def __init__(self, first_number: int = 0) -> None:
        self.highest_number = first_number
        self.received = 0
        self.delivered = 0  # always the start of a packet
        self._stream = bytearray()  # from there on, with zeros in the gaps
        self._edges: list[int] = []  # start, end, start, end, ... of what has arrived

    def note_frame(self, number: int) -> None:
        """`number` is higher than all before."""
        shifted = self.received << min(number - self.highest_number, ACK_FRAMES)
        self.received = (shifted | 1) & ((1 << ACK_FRAMES) - 1)
        self.highest_number = number

    def _advance(self, offset: int) -> None:
        del self._stream[: offset - self.delivered]
        self.delivered = offset
        passed = bisect.bisect_right(self._edges, offset)
        self._edges[:passed] = [offset] * (passed % 2)

    def _store(self, start: int, data: bytes) -> None:
        end = start + len(data)
        if start < self.delivered:
            start, data = self.delivered, data[self.delivered - start :]
        if end <= start or end > self.delivered + WINDOW_BYTES:
            return
        first, last = bisect.bisect_left(self._edges, start), bisect.bisect_right(self._edges, end)
        if len(self._edges) > 2 * _MAX_STRETCHES and first == last and first > 0:
            return
        self._edges[first:last] = [start] * (1 - first % 2) + [end] * (1 - last % 2)
        place = start - self.delivered
        self._stream += bytes(max(place - len(self._stream), 0))
        self._stream[place : place + len(data)] = data

    def take(self, floor: int, chunks: list[Chunk]) -> list[bytes]:
        """The packets that are next in turn, and now whole."""
        if floor > self.delivered:
            self._advance(floor)
        for chunk in chunks:
            self._store(*chunk)
        if not self._edges or self._edges[0] > self.delivered:
            return []
        packets, start, whole = [], 0, self._edges[1] - self.delivered
        while (body := start + LENGTH_BYTES) <= whole:
            end = body + int.from_bytes(self._stream[start:body], "big")
            if end > whole:
                break
            packets.append(bytes(self._stream[body:end]))
            start = end
        self._advance(self.delivered + start)
        return packets
