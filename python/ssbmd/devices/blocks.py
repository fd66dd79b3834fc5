# SPDX-License-Identifier: GPL-3.0-or-later
"""A device's streams as GNU Radio blocks."""

from __future__ import annotations

import numpy as np

from ..flowgraphs.running import Buffers, GuardedBlock
from .streams import Reader, Samples, Writer

_SOURCE_BUFFER_SAMPLES = 1 << 18
_READ_ATTEMPTS = 3  # the scheduler rests a source that gives nothing for a quarter of a second


class RadioSink(GuardedBlock):
    def __init__(self, writer: Writer) -> None:
        super().__init__("radio_sink", [np.complex64], None)
        self._writer = writer

    def step(self, inputs: Buffers, outputs: Buffers) -> int:
        return len(inputs[0]) if self._writer.write(inputs[0]) else 0


class RadioSource(GuardedBlock):
    def __init__(self, reader: Reader) -> None:
        super().__init__("radio_source", None, [np.complex64])
        self._reader = reader
        self._left: Samples = np.empty(0, np.complex64)
        self.set_min_output_buffer(0, _SOURCE_BUFFER_SAMPLES)

    def step(self, inputs: Buffers, outputs: Buffers) -> int:
        for _ in range(_READ_ATTEMPTS):
            if len(self._left):
                break
            self._left = self._reader.read()
        count = min(len(self._left), len(outputs[0]))
        outputs[0][:count] = self._left[:count]
        self._left = self._left[count:]
        return count
