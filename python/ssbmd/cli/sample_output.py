# SPDX-License-Identifier: GPL-3.0-or-later
"""Where a sending command puts its samples: a radio, or a recording."""

from __future__ import annotations

import contextlib
from dataclasses import dataclass
from typing import Any

from gnuradio import blocks, gr

from ..devices import Radio, TunedRadio
from ..flowgraphs.running import GuardedBlock
from ..flowgraphs.sample_io import SampleWriter
from ..recordings import Description, names, sample_type_for, write_recording
from ..ssbmd_python import DEFAULT_ROLLOFF, Mode
from .radio_options import say_unused, signal_to_record

# Silence before the first frame lets a radio settle. That after the last one feeds it from
# the flowgraph's end until the draining of its queue begins.
_LEAD_IN_SECONDS = 0.05
_LEAD_OUT_SECONDS = 0.15


@dataclass
class SampleOutput:
    chain: list[Any]  # the blocks behind the modulator
    signal: dict[str, Any]  # the modulator's sps, rolloff, offset and padding
    radio: TunedRadio | None = None

    @property
    def sink(self) -> GuardedBlock:
        sink: GuardedBlock = self.chain[-1]
        return sink

    @property
    def stalled(self) -> bool:
        return bool(self.radio and self.radio.stream.stalled)


def _centre(settings: dict[str, Any]) -> float | None:
    carrier: float | None = settings["frequency"]
    return None if carrier is None else carrier - (settings["offset"] or 0)


def _say_what_is_not_stored(output: str, settings: dict[str, Any]) -> None:
    if names.split_suffix(output)[1] or names.is_wav(output):
        return
    rates = ("sample_rate", "symbol_rate")
    rates_matter = settings["offset"] or all(settings[key] for key in rates)
    say_unused(settings, ("frequency", *(() if rates_matter else rates)), "in a raw recording")


def to_radio(radio: Radio, stack: contextlib.ExitStack) -> SampleOutput:
    tuned = stack.enter_context(radio.tuned(transmit=True))
    lead_in = blocks.delay(gr.sizeof_gr_complex, int(_LEAD_IN_SECONDS * tuned.sample_rate))
    padding = round(_LEAD_OUT_SECONDS * tuned.sample_rate)
    signal = {
        "sps": tuned.sps,
        "rolloff": radio.rolloff,
        "offset": tuned.offset,
        "padding": padding,
    }
    return SampleOutput([lead_in, tuned.block], signal, tuned)


def to_recording(
    path: str, settings: dict[str, Any], mode: Mode, stack: contextlib.ExitStack
) -> SampleOutput:
    sps, offset, sample_rate = signal_to_record(settings)
    signal = {"sps": sps, "rolloff": settings["rolloff"] or DEFAULT_ROLLOFF, "offset": offset}
    description = Description(
        sample_type_for(path, settings["sample_type"]),
        mode=mode,
        sample_rate=sample_rate,
        frequency=_centre(settings),
        **signal,
    )
    _say_what_is_not_stored(path, settings)
    samples = stack.enter_context(write_recording(path, description))
    return SampleOutput([SampleWriter(samples, description.sample_type)], signal)
