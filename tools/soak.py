# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs the adaptive modem long through fades and gaps, and checks every byte and the memory."""

from __future__ import annotations

import sys
import time
from pathlib import Path

import click
import numpy as np
import pmt
from gnuradio import analog, blocks, gr, ssbmd
from gnuradio.ssbmd.flowgraphs.running import Buffers, GuardedBlock, run

PATTERN = np.random.default_rng(0).integers(0, 256, 1000003, dtype=np.uint8)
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


@click.command()
@click.option("--minutes", default=30.0)
@click.option("--sample-rate", default=2e6)
def main(minutes: float, sample_rate: float) -> None:
    """Es/N0 swings between -6 and 34 dB every 40 s, and 5000 samples in 3 million are dropped."""
    sender, receiver, checker = (
        ssbmd.modem_tx("pas-0.50", level=1),
        ssbmd.modem_rx(threads=2),
        Checker(),
    )
    fading = blocks.multiply_cc()
    top = gr.top_block("soak")
    top.connect(
        blocks.vector_source_b(PATTERN.tolist(), True),
        sender,
        blocks.throttle(gr.sizeof_gr_complex, sample_rate),
        fading,
        blocks.rotator_cc(0.1),
        blocks.keep_m_in_n(gr.sizeof_gr_complex * 1, 2995000, 3000000, 0),
        ssbmd.awgn_channel(31, complex=True),
        receiver,
        checker,
    )
    top.connect(
        analog.sig_source_f(sample_rate, analog.GR_COS_WAVE, 0.025, 0.495, 0.505),
        blocks.float_to_complex(),
        (fading, 1),
    )
    top.msg_connect(receiver, "mode", sender, "mode")
    start = time.monotonic()
    memory: list[float] = []
    modes = set()

    def watch() -> bool:
        modes.add(sender.mode().name)
        memory.append(resident_mb())
        return time.monotonic() > start + 60 * minutes

    run(top, [checker], watch)
    settled, last = memory[len(memory) // 3], memory[-1]
    click.echo(
        "frames: {frames_good} good, {frames_bad} bad, {frames_missing} missing".format(
            **receiver.statistics()
        )
    )
    click.echo(
        f"{len(modes)} modes; {checker.checked} bytes, {checker.wrong} wrong; {settled:.0f} "
        f"MB after a third, {last:.0f} MB at the end"
    )
    sys.exit(checker.wrong > 0 or checker.checked == 0 or last > settled + MAX_GROWTH_MB)


if __name__ == "__main__":
    main()
