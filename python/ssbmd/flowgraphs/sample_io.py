# SPDX-License-Identifier: GPL-3.0-or-later
"""Blocks for the ends of a sample stream: recordings and radios."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..files import Output
from ..recordings import SampleType
from .running import Buffers, GuardedBlock


class SampleDecoder(GuardedBlock):
    """Items of a recording's sample type to complex samples."""

    def __init__(self, sample_type: SampleType) -> None:
        super().__init__("sample_decoder", [(np.uint8, sample_type.size)], [np.complex64])
        self._type = sample_type

    def step(self, inputs: Buffers, outputs: Buffers) -> int:
        outputs[0][:] = self._type.decode(inputs[0])
        return len(outputs[0])


class SampleWriter(GuardedBlock):
    """Complex samples to a recording."""

    def __init__(self, output: Output, sample_type: SampleType) -> None:
        super().__init__("sample_writer", [np.complex64], None)
        self._output = output
        self._type = sample_type

    def step(self, inputs: Buffers, outputs: Buffers) -> int:
        self._output.write(self._type.encode(inputs[0]))
        return len(inputs[0])


@dataclass(frozen=True)
class Radio:
    """A SoapySDR device and its settings."""

    device: str  # like "driver=hackrf,serial=1234", or just the driver's name
    frequency: float
    sample_rate: int  # some drivers refuse a fraction
    gain: float | None = None
    antenna: str | None = None

    def open(self, transmit: bool) -> Any:
        """The gr-soapy sink or source."""
        from gnuradio import soapy

        arguments = self.device if "=" in self.device else f"driver={self.device}"
        try:
            block = (soapy.sink if transmit else soapy.source)(
                arguments, "fc32", 1, "", "", [""], [""]
            )
        except Exception as error:  # a driver may throw anything
            raise ValueError(
                f"cannot open the device '{arguments}' ({error}). Is it plugged in and free, "
                "and is its SoapySDR module (soapysdr-module-*) installed?"
            ) from error
        try:
            block.set_sample_rate(0, self.sample_rate)
            block.set_frequency(0, self.frequency)
            if self.antenna is not None:
                block.set_antenna(0, self.antenna)
            if not transmit and block.has_gain_mode(0):
                block.set_gain_mode(0, False)  # a gain that jumps within a frame would ruin it
            if self.gain is not None:
                block.set_gain(0, self.gain)
        except (RuntimeError, ValueError) as error:
            raise ValueError(f"the device '{arguments}' refuses a setting: {error}") from error
        return block
