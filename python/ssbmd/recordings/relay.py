# SPDX-License-Identifier: GPL-3.0-or-later
"""A file descriptor for samples that do not lie in one piece in a file."""

from __future__ import annotations

import io
import os
import socket
import threading
from collections.abc import Callable, Iterator
from typing import Any


class Relay(io.RawIOBase):
    """Reads as the chunks joined. A thread starts to copy them at the first use.

    `close` raises what the chunks raised.
    """

    def __init__(self, chunks: Callable[[], Iterator[bytes]]) -> None:
        self._chunks = chunks
        self._outlet: socket.socket | None = None
        self._stopping = threading.Event()
        self._error: Exception | None = None

    def _copy(self, inlet: socket.socket) -> None:
        with inlet:
            try:
                for piece in self._chunks():
                    if self._stopping.is_set():
                        return
                    inlet.sendall(piece)
            except Exception as error:
                if not self._stopping.is_set():  # or else the reader has had enough
                    self._error = error

    def fileno(self) -> int:
        if self._outlet is None:
            inlet, self._outlet = socket.socketpair()
            self._thread = threading.Thread(target=self._copy, args=(inlet,), daemon=True)
            self._thread.start()
        return self._outlet.fileno()

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        return os.readv(self.fileno(), [buffer])

    def close(self) -> None:
        super().close()
        self._stopping.set()
        if self._outlet is not None:
            self._outlet.close()
            self._thread.join()
        error, self._error = self._error, None
        if error is not None:
            raise error
