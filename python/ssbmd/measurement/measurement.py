# SPDX-License-Identifier: GPL-3.0-or-later
"""A measurement while it runs: samples in, counts for each mode."""

from __future__ import annotations

import threading
from collections import Counter
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..flowgraphs.transceiver import AnyMode
from ..search import Signal
from ..ssbmd_python import DEFAULT_ROLLOFF, FrameReader, Mode, ReceivedFrame, Waveform
from .capture import Capture
from .tally import Tally
from .turns import Turns

#: Longer input is taken in pieces, so that few frames are in memory at once.
_PIECE_SAMPLES = 1 << 18


class Measurement:
    """Counts the known frames in received samples. Use it in a `with` statement.

    One thread may feed it while others ask for its figures.

    Args:
        sps, rolloff, offset, modes, threads, waveform: as for `modem_rx`.
        sample_rate: in Hz, for the report's axes.
    """

    def __init__(
        self,
        sps: float = 2,
        rolloff: float = DEFAULT_ROLLOFF,
        offset: float = 0,
        modes: Iterable[AnyMode] = (),
        threads: int = 1,
        sample_rate: float | None = None,
        waveform: Waveform = Waveform.any,
    ) -> None:
        self.custom_modes = [Mode(mode) for mode in modes]
        self.threads, self.sample_rate = threads, sample_rate
        self._reader = FrameReader(
            sps, rolloff, offset, self.custom_modes, threads, waveform=waveform
        )
        self.capture = Capture(Signal(sps, offset, rolloff, 0, waveform))
        self.tallies: dict[str, Tally] = {}
        self.limits: Counter[str] = Counter()  # as the receiver named them
        self.waveforms: set[Waveform] = set()
        self.other_frames = 0  # that were no known ones
        self._by_mode: dict[Mode, Tally] = {}
        self._names: dict[Mode, str] = {}
        self._turns = Turns()
        self._lock = threading.Lock()

    def __enter__(self) -> Measurement:
        return self

    def __exit__(self, *_: object) -> None:
        self.capture.close()

    @property
    def unknown_frames(self) -> int:
        """Those in a custom mode that was not given."""
        return self._reader.unknown_frames

    @property
    def heard(self) -> int:
        return self.limits.total()

    def feed(self, samples: ArrayLike) -> None:
        samples = np.asarray(samples).reshape(-1)
        for start in range(0, len(samples), _PIECE_SAMPLES):
            piece = samples[start : start + _PIECE_SAMPLES].astype(np.complex64)
            self.capture.append(piece)
            self._count(self._reader.read(piece))

    def finish(self) -> None:
        """The input has ended."""
        self._count(self._reader.finish())

    def _count(self, frames: list[ReceivedFrame]) -> None:
        for frame in frames:
            # A guessed header has the mode of the frame before, which is seldom the right one here.
            if frame.truncated or (frame.header_lost and not frame.ok):
                continue
            with self._lock:
                self._add(frame)

    def _add(self, frame: ReceivedFrame) -> None:
        mode = frame.mode
        tally = self._by_mode.get(mode) or self._by_mode.setdefault(mode, Tally(mode))
        if not tally.add(frame, frame.sample):
            self.other_frames += 1
            return
        if mode not in self._names:
            taken = mode.name in self.tallies
            self._names[mode] = f"{mode.name} ({len(self.tallies) + 1})" if taken else mode.name
            self.tallies[self._names[mode]] = tally
        self._turns.heard(self._names[mode], frame.sequence)
        self.limits[frame.limit] += 1
        self.waveforms.add(frame.waveform)
        self.capture.keep(frame)

    def figures(self) -> dict[str, dict[str, Any]]:
        """For each mode's name, the keys of the report that need no noise loading."""
        with self._lock:
            lost = self._turns.lost()
            return {name: tally.figures(lost[name]) for name, tally in self.tallies.items()}

    def unassigned_lost_frames(self) -> int:
        """Those whose mode cannot be told, as too few frames came in a row."""
        with self._lock:
            return self._turns.lost()[None]
