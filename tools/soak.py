# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs adaptive modems long through fades and gaps, and checks every byte and the memory."""

from __future__ import annotations

import sys
import time
from pathlib import Path
from typing import Any

import click
import numpy as np
import pmt
from gnuradio import analog, blocks, gr, ssbmd
from gnuradio.ssbmd import Waveform
from gnuradio.ssbmd.flowgraphs.running import Buffers, GuardedBlock, run

PATTERN = np.random.default_rng(0).integers(0, 256, 1000003, dtype=np.uint8)
#: For each link. A worker's decoders and tables for a mode are made as it first needs them.
MAX_GROWTH_MB = 10


class Checker(GuardedBlock):
    """Compares each byte with the one that was sent at its offset."""

    def __init__(self) -> None:
        super().__init__("checker", [np.uint8], None)
        self._position = 0
        self.checked = 0
        self.wrong = 0

    def step(self, inputs: Buffers, outputs: Buffers) -> int:
        count = len(inputs[0])
        positions = self._position + np.arange(count)
        for tag in self.get_tags_in_window(0, 0, count, pmt.intern("ssbmd_data")):
            start = tag.offset - self.nitems_read(0)
            positions[start:] = pmt.to_python(tag.value)["offset"] + np.arange(count - start)
        self._position = int(positions[-1]) + 1
        self.wrong += int(np.count_nonzero(inputs[0] != PATTERN[positions % len(PATTERN)]))
        self.checked += count
        return count


def resident_mb() -> float:
    return int(Path("/proc/self/statm").read_text().split()[1]) * 4096 / 2**20


#: The mode to start in, the waveform, and what the channel adds to the swing and the gaps.
LINKS: list[tuple[str, Waveform, dict[str, Any]]] = [
    ("pas-0.50", Waveform.single_carrier, {"burst_db": 10, "tone_db": -15, "doppler_hz": 5}),
    ("coset-1.50", Waveform.single_carrier, {"echoes": "one", "tx_iq": (0.3, 2), "clock_ppm": 40}),
    ("peak-1.00", Waveform.single_carrier, {"phase_noise": "dvb-s2", "converter": "8-bit"}),
    ("fading-1.00", Waveform.ofdm, {"echoes": "eva", "clock_ppm": -20, "leak_db": -25}),
]


def add_link(
    top: gr.top_block, sample_rate: float, mode: str, waveform: Waveform, channel: dict[str, Any]
) -> tuple[Any, Any, Checker]:
    sender = ssbmd.modem_tx(mode, waveform=waveform)
    receiver, checker = ssbmd.modem_rx(threads=2, waveform=Waveform.any), Checker()
    swing = blocks.multiply_cc()
    top.connect(
        blocks.vector_source_b(PATTERN.tolist(), True),
        sender,
        blocks.throttle(gr.sizeof_gr_complex, sample_rate),
        swing,
        blocks.keep_m_in_n(gr.sizeof_gr_complex, 2995000, 3000000, 0),
        ssbmd.radio_channel(5e6, snr_db=34, carrier_offset_hz=160e3, **channel),
        receiver,
        checker,
    )
    top.connect(
        analog.sig_source_f(sample_rate, analog.GR_COS_WAVE, 0.025, 0.495, 0.505),
        blocks.float_to_complex(),
        (swing, 1),
    )
    top.msg_connect(receiver, "mode", sender, "mode")
    return sender, receiver, checker


@click.command()
@click.option("--minutes", default=30.0)
@click.option("--sample-rate", default=1e5, help="Of each link.")
def main(minutes: float, sample_rate: float) -> None:
    """Es/N0 swings between -6 and 34 dB every 40 s, and 5000 samples in 3 million are dropped."""
    top = gr.top_block("soak")
    links = [add_link(top, sample_rate, *link) for link in LINKS]
    start = time.monotonic()
    memory: list[float] = []
    modes: set[str] = set()

    def watch() -> bool:
        modes.update(sender.mode().name for sender, _, _ in links)
        memory.append(resident_mb())
        return time.monotonic() > start + 60 * minutes

    checkers = [checker for _, _, checker in links]
    run(top, checkers, watch)
    for (mode, *_), (_, receiver, checker) in zip(LINKS, links, strict=True):
        frames = "{frames_good} good, {frames_bad} bad, {frames_missing} missing"
        click.echo(
            f"from {mode}: {frames.format(**receiver.statistics())}; "
            f"{checker.checked} bytes, {checker.wrong} wrong"
        )
    settled, last = memory[len(memory) // 3], memory[-1]
    sizes = ", ".join(f"{part[-1]:.0f}" for part in np.array_split(memory, 9))
    click.echo(f"{len(modes)} modes; MB after each ninth of the time: {sizes}")
    has_failed = any(checker.wrong or not checker.checked for checker in checkers)
    sys.exit(has_failed or last > settled + MAX_GROWTH_MB * len(links))


if __name__ == "__main__":
    main()
