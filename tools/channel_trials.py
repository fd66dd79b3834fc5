# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs the modem over the channels of `real_channels`, and checks each byte that it delivers."""

from __future__ import annotations

import itertools
import os
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pmt
from gnuradio import blocks, gr, ssbmd
from numpy.typing import NDArray
from real_channels import CHANNELS, SPS, Samples, Scene, jakes_gain

CLOCK_PPM = 20
ADVICE_DELAY = 1  # the frames that are sent while advice is on its way back
_TRANSMIT_SPS = SPS * (1 + 1e-6 * CLOCK_PPM)
_LEAD_SYMBOLS = 16  # of the pulse, before the first frame
_PADDING = 1000
_HEAD_SYMBOLS, _PILOT_SPACING = 256, 50
_PATIENCE_S = 60
_FIRST_LOOK_AHEAD = 8


@dataclass(frozen=True)
class Sent:
    data: bytes
    samples: Samples
    frame_edges: NDArray[np.int64]


@dataclass(frozen=True)
class Received:
    frames: list[dict[str, Any]]  # the statistics after each frame that was found
    advice: list[tuple[int, str]]  # the number of a frame, and the mode that was advised after it
    cpu_s: float

    @property
    def good(self) -> set[int]:
        return {frame["sequence"] for frame in self.frames if frame["ok"]}


def transmit(modes: Sequence[str], seed: int = 0) -> Sent:
    """One stream of random bytes, with a frame in each of `modes`, and a clock that is off."""
    sizes = {
        mode: (ssbmd.air_frame_bytes(mode), ssbmd.air_frame_symbols(mode)) for mode in {*modes}
    }
    ends = np.cumsum([sizes[mode][0] for mode in modes])
    data = np.random.default_rng(seed).bytes(int(ends[-1]))
    modem = ssbmd.modem_tx(modes[0], _TRANSMIT_SPS, timeout_ms=1e3 * _PATIENCE_S, padding=_PADDING)
    reader, writer = os.pipe()
    with tempfile.NamedTemporaryFile() as file:
        top, sink = gr.top_block(), blocks.file_sink(gr.sizeof_gr_complex, file.name)
        top.connect(blocks.file_descriptor_source(1, reader), modem, sink)
        top.start()
        with open(writer, "wb") as pipe:
            frames = written = 0
            for mode, run in itertools.groupby(modes):
                deadline = time.monotonic() + _PATIENCE_S
                while modem.frames_sent() < frames:
                    if time.monotonic() > deadline:
                        raise TimeoutError(f"modem_tx did not send frame {frames}")
                    time.sleep(1e-3)
                modem.set_mode(mode)
                frames += len(list(run))
                # One byte more tells the transmitter that this frame is not the last.
                written += pipe.write(data[written : ends[frames - 1] + 1])
                pipe.flush()
        top.wait()
        sink.close()
        samples = np.fromfile(file.name, np.complex64)
    symbols = np.cumsum([_LEAD_SYMBOLS, *(sizes[mode][1] for mode in modes)])
    return Sent(data, samples, np.rint(_TRANSMIT_SPS * symbols).astype(np.int64))


def receive(samples: Samples, data: bytes) -> Received:
    """Raises `AssertionError` if a byte is delivered that is not that of `data` at its offset."""
    modem, reports, pieces = ssbmd.modem_rx(SPS), blocks.message_debug(), blocks.message_debug()
    with tempfile.NamedTemporaryFile() as file:
        np.asarray(samples, np.complex64).tofile(file.name)
        top = gr.top_block()
        top.connect(blocks.file_source(gr.sizeof_gr_complex, file.name), modem)
        for port, store in (("stats", reports), ("mode", reports), ("pdus", pieces)):
            top.msg_connect(modem, port, store, "store")
        start = time.process_time()
        top.run()
        cpu_s = time.process_time() - start
    for index in range(pieces.num_messages()):
        piece = pieces.get_message(index)
        offset = pmt.to_python(pmt.car(piece))["offset"]
        delivered = bytes(pmt.u8vector_elements(pmt.cdr(piece)))
        if delivered != data[offset : offset + len(delivered)]:
            raise AssertionError(f"wrong bytes were delivered at offset {offset}")
    frames: list[dict[str, Any]] = []
    advised = []
    for index in range(reports.num_messages()):
        report = pmt.to_python(reports.get_message(index))
        if isinstance(report, str):
            advised.append((len(frames), report))  # it comes just before its frame's statistics
        elif report["locked"]:
            frames.append(report)
    advice = [(frames[index]["sequence"], mode) for index, mode in advised if index < len(frames)]
    return Received(frames, advice, cpu_s)


def trial(
    channel: str, modes: Sequence[str], snr_db: float, seed: int = 0, noise: Path | None = None
) -> Received:
    """A frame in each of `modes`, through the channel of that name."""
    sent = transmit(modes, seed)
    scene = Scene(snr_db, sent.frame_edges, seed, noise)
    return receive(CHANNELS[channel](sent.samples, scene), sent.data)


def follow_advice(
    channel: str, mode: str, frames: int, snr_db: float, seed: int = 0, noise: Path | None = None
) -> tuple[list[str], Received]:
    """The closed loop: each frame's mode, and what came of them.

    Channel and receiver are causal and repeatable. So the transmission is run ahead in its present
    mode, cut where the first advice changes that mode, and run again from the start.
    """
    modes, heard, look_ahead = [mode], -1, _FIRST_LOOK_AHEAD
    while True:
        count = min(len(modes) + look_ahead, frames)
        plan = modes + modes[-1:] * (count - len(modes))
        received = trial(channel, plan, snr_db, seed, noise)
        changes = [
            (frame, advised)
            for frame, advised in received.advice
            if heard < frame < count - 1 - ADVICE_DELAY and advised != modes[-1]
        ]
        if changes:
            heard, advised = changes[0]
            modes, look_ahead = [*plan[: heard + 1 + ADVICE_DELAY], advised], _FIRST_LOOK_AHEAD
        elif count == frames:
            return plan, received
        else:
            look_ahead *= 4


def known_fading_frames(mode: str, frames: int, snr_db: float, doppler: float, seed: int) -> int:
    """The good frames of a receiver that knows the gain h of the same fading: y = x + n / h."""
    codec, length = ssbmd.Codec(mode, max_iterations=100), ssbmd.air_frame_symbols(mode)
    index = np.arange(codec.mode.symbols) // 2  # I and Q share a gain
    places = _LEAD_SYMBOLS + _HEAD_SYMBOLS + index + index // _PILOT_SPACING
    samples = np.rint(_TRANSMIT_SPS * (places + length * np.arange(frames)[:, None])).astype(int)
    gain = jakes_gain(int(samples.max()) + 1, doppler, seed)[samples]
    variances = (10 ** (-snr_db / 10) / np.abs(gain) ** 2).astype(np.float32)
    random = np.random.default_rng(seed)
    bits = random.integers(0, 2, (frames, codec.mode.data_bits), np.uint8)
    y = codec.encode(bits) + np.sqrt(variances) * random.standard_normal(gain.shape, np.float32)
    result = codec.decode(y, variances)
    return int(np.sum(result.ok & (result.bits == bits).all(axis=1)))
