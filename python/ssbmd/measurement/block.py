# SPDX-License-Identifier: GPL-3.0-or-later
"""A measurement as a block."""

from __future__ import annotations

import json
import time
from collections.abc import Iterable
from pathlib import Path

import numpy as np
import pmt
from gnuradio import gr

from ..flowgraphs.running import Buffers, GuardedBlock
from ..flowgraphs.transceiver import AnyMode
from ..ssbmd_python import DEFAULT_ROLLOFF, Waveform
from ..support.files import StrPath
from .measurement import Measurement
from .report import make_report

_PUBLISH_SECONDS = 0.25


class measurement_analyser(GuardedBlock):
    """Counts the frames of a `measurement_source` in received samples.

    The port `figures` publishes `Measurement.figures()` as JSON in a PDU, four times a second.

    Args:
        sps, rolloff, offset, modes, threads, waveform: as for `modem_rx`.
        sample_rate: in Hz, for the report's axes; 0 if unknown.
        folder: where the report goes when the flowgraph stops; empty for none.
        curves: whether the report has noise loading, which takes some seconds for each mode.
    """

    def __init__(
        self,
        sps: float = 2,
        rolloff: float = DEFAULT_ROLLOFF,
        offset: float = 0,
        modes: Iterable[AnyMode] = (),
        threads: int = 1,
        sample_rate: float = 0,
        folder: StrPath = "",
        curves: bool = True,
        waveform: Waveform = Waveform.any,
    ) -> None:
        super().__init__("measurement_analyser", [np.complex64], None)
        self.measurement = Measurement(
            sps, rolloff, offset, modes, threads, sample_rate or None, waveform
        )
        self._folder, self._curves = folder, curves
        if folder:
            Path(folder).mkdir(parents=True, exist_ok=True)
        self._next_message = 0.0
        self.message_port_register_out(pmt.intern("figures"))

    def step(self, inputs: Buffers, outputs: Buffers) -> int:
        self.measurement.feed(inputs[0])
        if time.monotonic() >= self._next_message:
            self._next_message = time.monotonic() + _PUBLISH_SECONDS
            text = json.dumps(self.measurement.figures()).encode()
            message = pmt.cons(pmt.PMT_NIL, pmt.init_u8vector(len(text), list(text)))
            self.message_port_pub(pmt.intern("figures"), message)
        return len(inputs[0])

    def stop(self) -> bool:
        try:
            self.measurement.finish()
            if self._folder:
                make_report(self.measurement, curves=self._curves).save(self._folder)
        except (OSError, ValueError) as error:
            self.error = error
            gr.log.error(f"measurement_analyser: no report: {error}")
        return True
