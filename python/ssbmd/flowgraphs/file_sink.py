# SPDX-License-Identifier: GPL-3.0-or-later
"""Putting a file together from what `modem_rx` delivers."""

from __future__ import annotations

import hashlib
import threading
from collections import deque

import numpy as np
import pmt

from ..ssbmd_python import StreamEnd, _unbroken_runs, modem_rx
from ..support.files import Output
from .running import Buffers, GuardedBlock

_DATA_TAG = pmt.intern("ssbmd_data")


class ReceivedFile(GuardedBlock):
    """Writes the first byte stream that the modem hears, and knows what is missing from it.

    In a file, each piece goes to its place and gaps read as zeros. In a pipe, gaps are left out.
    The file is complete once it has the sender's digest or, from a sender that gives none, once it
    equals one unbroken transmission. Nothing is written after that.
    """

    def __init__(self, modem: modem_rx, output: Output) -> None:
        super().__init__("received_file", [np.uint8], None)
        self._modem = modem
        self._output = output
        self._lock = threading.Lock()
        self._taken = 0  # of the modem's output
        self._position: int | None = None  # of the next byte, if it belongs to the file
        self._gaps: list[range] = []
        self._end = 0
        self._coming_ends: deque[StreamEnd] = deque()
        self._last_end: StreamEnd | None = None
        self._wanted_digest: bytes | None = None  # until it has been compared
        self._appended = hashlib.sha256()  # all that went to the end of the output
        self._since_start = hashlib.sha256()  # all that came since the last byte 0
        self._overwritten = False
        self._complete = False
        self.foreign_bytes = 0  # of PDUs and of other streams

    @property
    def size(self) -> int | None:
        """The size of the whole file, once its last frame has arrived."""
        self._settle()
        return self._last_end.size if self._last_end else None

    @property
    def end(self) -> int:
        """Where the last byte that has arrived lies, plus one."""
        return self._end

    @property
    def received_bytes(self) -> int:
        return self._end - sum(map(len, self._gaps))

    @property
    def missing(self) -> list[range]:
        """The gaps, as far as the size is known."""
        tail = range(self._end, self.size or 0)
        return [*self._gaps, tail] if tail else list(self._gaps)

    @property
    def complete(self) -> bool:
        self._settle()
        return self._complete

    @property
    def has_digest(self) -> bool:
        """Whether the sender's digest has arrived."""
        return bool(self._last_end and self._last_end.digest)

    def step(self, inputs: Buffers, outputs: Buffers) -> int:
        data = inputs[0]
        done, first = 0, self.nitems_read(0)
        tags = self.get_tags_in_window(0, 0, len(data), _DATA_TAG)
        for position, stream, offset in _unbroken_runs(tags):
            self._take(data[done : position - first].data)
            self._settle()
            is_ours = offset >= 0 and stream == self._modem.first_stream()
            self._position, done = offset if is_ours else None, position - first
        self._take(data[done:].data)
        return len(data)

    def _take(self, data: memoryview) -> None:
        with self._lock:
            self._taken += len(data)
            if self._position is None:
                self.foreign_bytes += len(data)
            elif data and not self._complete:
                self._write(self._position, data)
                self._position += len(data)

    def _write(self, start: int, data: memoryview) -> None:
        stop = start + len(data)
        if start == 0:
            self._since_start = hashlib.sha256()
        self._since_start.update(data)
        new = data[max(0, self._end - start) :]
        self._appended.update(new)
        if start > self._end:
            self._gaps.append(range(self._end, start))
        if self._output.is_stream:
            self._output.write(new)
        else:
            self._output.write_at(start, data)
            if start < self._end:  # the file is being sent again
                self._overwritten = True
                parts = (
                    (range(g.start, min(g.stop, start)), range(max(g.start, stop), g.stop))
                    for g in self._gaps
                )
                self._gaps = [gap for pair in parts for gap in pair if gap]
        self._end = max(self._end, stop)

    def _settle(self) -> None:
        """Takes note of the ends that the bytes so far have reached, and checks the file."""
        with self._lock:
            self._coming_ends += self._modem.take_stream_ends()
            while self._coming_ends and self._coming_ends[0].position <= self._taken:
                end = self._coming_ends.popleft()
                if end.stream_id == self._modem.first_stream() and not self._complete:
                    self._last_end = end
                    own = self._since_start.digest() if end.unbroken else None
                    self._wanted_digest = end.digest or own
                    self._check(end.size)
            if self._last_end:
                self._check(self._last_end.size)

    def _check(self, size: int) -> None:
        if not self._wanted_digest or self._end < size or any(g.start < size for g in self._gaps):
            return
        written = self._appended
        if self._overwritten:
            written = hashlib.sha256()
            for piece in self._output.read_back(size):
                written.update(piece)
        self._complete = written.digest() == self._wanted_digest
        self._wanted_digest = None
        if self._complete and self._end > size:  # a longer file had the same stream id
            self._output.file.truncate(size)
            self._end, self._gaps = size, []
