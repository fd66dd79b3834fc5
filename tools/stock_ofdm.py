# SPDX-License-Identifier: GPL-3.0-or-later
"""GNU Radio's own OFDM transmitter and receiver on arrays, for measure_goodput.py."""

from __future__ import annotations

import itertools
import math
import time
from dataclasses import dataclass
from typing import Any

import numpy as np
from gnuradio import blocks, digital, gr
from gnuradio.ssbmd.channel.amplified import Samples

LENGTH_TAG = "packet_length"
PACKETS = 20
CRC_BYTES = 4
IDLE_SECONDS = 0.05
#: Its default has 53 of 64 subcarriers in the band, with the one at the centre empty.
USED_SHARE = 53 / 64
CARRIERS_A_PILOT = 14


@dataclass(frozen=True)
class Setting:
    fft_len: int
    cp_len: int
    bits_a_symbol: int  # it has BPSK, QPSK and 8-PSK, and no code
    packet_bytes: int

    def options(self) -> dict[str, Any]:
        edge = int(self.fft_len * USED_SHARE / 2)
        used = [k for k in range(-edge, edge + 1) if k]
        pilots = [k for k in used if k % CARRIERS_A_PILOT == CARRIERS_A_PILOT // 2]
        return {
            "fft_len": self.fft_len,
            "cp_len": self.cp_len,
            "packet_length_tag_key": LENGTH_TAG,
            "occupied_carriers": ([k for k in used if k not in pilots],),
            "pilot_carriers": (pilots,),
            "pilot_symbols": ([1] * len(pilots),),
            "bps_payload": self.bits_a_symbol,
            "scramble_bits": True,
        }


# Its receiver refuses packets of many more cells.
SETTINGS = [
    Setting(fft_len, cp_len, bits, cells * bits // 8 - CRC_BYTES)
    for (fft_len, cp_len), bits, cells in itertools.product(
        [(64, 4), (64, 16), (256, 16)], (1, 2, 3), (384, 1152, 1920)
    )
]


def transmit(setting: Setting) -> Samples:
    """Packets back to back, at power 1."""
    data = np.random.default_rng(0).integers(0, 256, PACKETS * setting.packet_bytes)
    top, sink = gr.top_block(), blocks.vector_sink_c()
    sender = digital.ofdm_tx(**setting.options())
    sender.set_min_output_buffer(1 << 16)  # or it stalls on long packets
    top.connect(
        blocks.vector_source_b(data.tolist()),
        blocks.stream_to_tagged_stream(1, 1, setting.packet_bytes, LENGTH_TAG),
        sender,
        sink,
    )
    top.run()
    samples = np.array(sink.data(), np.complex64)
    return samples / math.sqrt(np.mean(np.abs(samples) ** 2))


def good_bytes(setting: Setting, samples: Samples) -> int:
    """In the packets that pass their CRC."""
    top, sink = gr.top_block(), blocks.vector_sink_b()
    source = blocks.vector_source_c(samples.ravel())
    top.connect(source, digital.ofdm_rx(**setting.options()), sink)
    top.start()
    # This flowgraph does not always end by itself.
    progress = None
    while progress != (progress := (source.nitems_written(0), sink.nitems_read(0))):
        time.sleep(IDLE_SECONDS)
    top.stop()
    top.wait()
    return len(sink.data())
