# SPDX-License-Identifier: GPL-3.0-or-later
"""Asks the modem whether a channel holds one of its frames."""

from __future__ import annotations

from dataclasses import dataclass

import pmt
from gnuradio import blocks, gr

from ..ssbmd_python import Mode, Waveform, air_frame_symbols, modem_rx
from .channel import Channel
from .parameters import wrapped

#: The preamble and the header: all that is known of a frame in an unknown mode.
_OPENING_SYMBOLS = 256


@dataclass(frozen=True)
class Frame:
    """A frame whose header passed its CRC, as the modem measured it."""

    rate: float
    centre: float
    start: int
    symbols: int
    sequence: int
    #: None if the mode is unknown or the samples ended within the frame.
    snr_db: float | None
    waveform: Waveform

    @property
    def stop(self) -> int:
        return self.start + round(self.symbols / self.rate)


def first_frame(
    channel: Channel, centre: float, rate: float, rolloff: float, modes: tuple[Mode, ...]
) -> Frame | None:
    samples, copy_rate = channel.resampled(centre, rate, rolloff)
    modem = modem_rx(sps=2, rolloff=rolloff, modes=modes, max_iterations=1, waveform=Waveform.any)
    reports = blocks.message_debug()
    top = gr.top_block("probe", catch_exceptions=True)
    top.connect(blocks.vector_source_c(samples.tolist()), modem)
    top.msg_connect(modem, "stats", reports, "store")
    top.start()
    top.wait()
    # The flowgraph may end before a message is delivered; the last report is always to be had.
    found = pmt.to_python(reports.get_message(0)) if reports.num_messages() else modem.statistics()
    if "sequence" not in found:
        return None
    symbols, snr_db, centre = _OPENING_SYMBOLS, None, channel.nearest(centre)
    waveform = getattr(Waveform, found["waveform"])
    if "mode" in found:
        custom = {mode.name: mode for mode in modes}
        symbols = air_frame_symbols(custom.get(found["mode"], found["mode"]), waveform)
        centre += found["frequency_offset"] * copy_rate
        if not found["truncated"]:
            snr_db = found["snr_db"]
            rate = copy_rate * (1 + 1e-6 * found["clock_offset_ppm"])
    start = channel.start + round(found["sample"] / (2 * copy_rate))
    return Frame(rate, wrapped(centre), start, symbols, found["sequence"], snr_db, waveform)
