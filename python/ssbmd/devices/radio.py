# SPDX-License-Identifier: GPL-3.0-or-later
"""A radio, from its settings to a block in a flowgraph."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from ..flowgraphs.running import GuardedBlock
from .blocks import RadioSink, RadioSource
from .device import Channel, opened
from .errors import DeviceError
from .streams import Reader, Stream, Writer
from .tuning import Request, Tuning, tune


@dataclass(frozen=True)
class TunedRadio(Tuning):
    block: GuardedBlock  # the sink or source
    stream: Stream  # its `gaps` counts overflows or underflows

    @property
    def guarded(self) -> list[GuardedBlock]:
        """For `flowgraphs.running.run`, which then raises the device's failure."""
        return [self.block]


class Radio(Request):
    """A SoapySDR device and its settings. Each method raises DeviceError if one is refused."""

    @contextlib.contextmanager
    def tuned(self, transmit: bool) -> Iterator[TunedRadio]:
        """The radio, ready to stream. Both directions of one device may be in use at once.

        Leaving the context waits until the last sample has left the antenna. Leaving it by an
        exception stops at once.
        """
        with opened(self.arguments) as device:
            channel = Channel(device, transmit)
            tuning = tune(channel, self)
            if transmit:
                with contextlib.closing(Writer(channel, tuning.sample_rate)) as writer:
                    yield TunedRadio(**vars(tuning), block=RadioSink(writer), stream=writer)
                    writer.drain()
            else:
                with contextlib.closing(Reader(channel, tuning.sample_rate)) as reader:
                    yield TunedRadio(**vars(tuning), block=RadioSource(reader), stream=reader)

    def require_full_duplex(self) -> None:
        with opened(self.arguments) as device:
            if not all(Channel(device, transmit).is_full_duplex() for transmit in (True, False)):
                raise DeviceError(
                    f"the device '{self.arguments}' is half duplex, and deaf while it sends"
                )

    def apply(self, transmit: bool) -> Tuning:
        """Tunes the device of a gr-soapy block that was made with the same arguments."""
        with opened(self.arguments) as device:
            return tune(Channel(device, transmit), self)

    def open(self, transmit: bool) -> Any:
        """The gr-soapy sink or source, tuned. It neither drains the queue nor reports a failure."""
        from gnuradio import soapy

        with opened(self.arguments) as device:
            tune(Channel(device, transmit), self)
            make = soapy.sink if transmit else soapy.source
            return make(self.arguments, "fc32", 1, "", "", [""], [""])
