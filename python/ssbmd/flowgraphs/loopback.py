# SPDX-License-Identifier: GPL-3.0-or-later
"""A file through the transmitter, Gaussian noise and the receiver of Fig. 3."""

from __future__ import annotations

import time
from dataclasses import dataclass, field
from typing import BinaryIO

import numpy as np
import pmt
from gnuradio import gr

from ..ssbmd_python import Mode, awgn_channel
from ..support.files import Output
from .running import Buffers, FileSource, GuardedBlock, run
from .transceiver import receiver, transmitter


@dataclass
class LoopbackResult:
    size: int = 0  # bytes
    frames: int = 0
    failed: set[int] = field(default_factory=set)  # as the receiver marked them
    wrong: set[int] = field(default_factory=set)  # as the comparison found them
    snr_db_sum: float = 0.0
    iterations: int = 0
    seconds: float = 0.0


class _Comparison(GuardedBlock):
    """Takes the sent and the received bytes, so it ends before the padding of the last frame."""

    def __init__(self, mode: Mode, output: Output | None) -> None:
        super().__init__("comparison", [np.uint8, np.uint8], None)
        self._frame_bits = mode.data_bits
        self._output = output
        self.result = LoopbackResult()

    def step(self, inputs: Buffers, outputs: Buffers) -> int:
        sent, received = inputs
        result = self.result
        for tag in self.get_tags_in_window(1, 0, len(sent), pmt.intern("ssbmd_frame")):
            report = pmt.to_python(tag.value)
            result.frames += 1
            result.snr_db_sum += report["snr_db"]
            result.iterations += report["iterations"]
            if not report["ok"]:
                result.failed.add(report["index"])
        if not np.array_equal(sent, received):
            bits = 8 * result.size + np.flatnonzero(np.unpackbits(np.bitwise_xor(sent, received)))
            result.wrong.update(np.unique(bits // self._frame_bits).tolist())
        if self._output is not None:
            self._output.write(received.data)
        result.size += len(sent)
        return len(sent)


def loopback(
    file: BinaryIO,
    output: Output | None,
    mode: Mode,
    snr_db: float,
    seed: int,
    max_iterations: int,
    quantizer_bits: int,
) -> LoopbackResult:
    """Sends all of `file`. The receiver is not told the SNR."""
    source = FileSource(file)
    comparison = _Comparison(mode, output)
    sender = transmitter(mode)
    decoder = receiver(mode, max_iterations=max_iterations, quantizer_bits=quantizer_bits)
    top = gr.top_block("loopback")
    top.connect(source, sender, awgn_channel(snr_db, seed), decoder, (comparison, 1))
    top.connect(source, (comparison, 0))
    start = time.perf_counter()
    if not run(top, [source, comparison]):
        raise KeyboardInterrupt
    comparison.result.seconds = time.perf_counter() - start
    return comparison.result
