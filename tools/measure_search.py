# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures the blind search: how often it succeeds, and what its worst case costs.

scripts/env python3 tools/measure_search.py success --draws 200
scripts/env python3 tools/measure_search.py cost --memory
"""

from __future__ import annotations

import argparse
import math
import tempfile
import time
import tracemalloc
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from gnuradio import blocks, gr, ssbmd
from gnuradio.ssbmd.search import Signal, SignalSearch
from numpy.typing import NDArray
from scipy import fft

Samples = NDArray[np.complex64]

FOREIGN_KINDS = ("none", "qpsk", "fm", "tone", "block")
USUAL_ROLLOFFS = (0.05, 0.1, 0.15, 0.2, 0.25, 0.35, 0.5, 1.0)
MARGIN_DB = 1.0
#: The least gap between the signal and a foreign one, in the wider one's symbol rates.
GAP = 0.1
CHUNK_SAMPLES = 1 << 18
RECORDING_SAMPLES = 50_000_000


def through(data: NDArray[Any], block: Any) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        data.tofile(f"{folder}/in")
        sink = blocks.file_sink(block.output_signature().sizeof_stream_item(0), f"{folder}/out")
        top = gr.top_block()
        top.connect(blocks.file_source(data.itemsize, f"{folder}/in"), block, sink)
        top.run()
        sink.close()
        return np.fromfile(f"{folder}/out", np.uint8).tobytes()


def noise(rng: np.random.Generator, count: int) -> Samples:
    """Of power 1."""
    return (rng.standard_normal(2 * count, np.float32) * np.float32(0.5**0.5)).view(np.complex64)


def turned(samples: Samples, frequency: float) -> Samples:
    phase = (2 * np.pi * (frequency * np.arange(len(samples)) % 1)).astype(np.float32)
    return np.asarray(samples * (np.cos(phase) + 1j * np.sin(phase)), np.complex64)


def transmission(data: bytes, mode: str, sps: float, rolloff: float) -> tuple[Samples, float]:
    """Of power 1, resampled by the FFT; and the exact ratio, which suits the FFT's lengths."""
    modem = ssbmd.modem_tx(mode, sps=2, rolloff=rolloff, level=0.1, timeout_ms=60000)
    samples = np.frombuffer(through(np.frombuffer(data, np.uint8), modem), np.complex64)
    size = fft.next_fast_len(len(samples) + 200)
    spectrum = fft.fft(samples, size)
    wide = np.zeros(min(fft.next_fast_len(round(size * sps / 2)), 128 * size), np.complex64)
    wide[: size // 2], wide[-(size // 2) :] = spectrum[: size // 2], spectrum[-(size // 2) :]
    return fft.ifft(wide) * np.float32(10 * len(wide) / size), 2 * len(wide) / size


def foreign_signal(rng: np.random.Generator, kind: str, width: float, count: int) -> Samples:
    """Of power 1, around 0 and about `width` wide in all. Long ones repeat after 2^21 samples."""
    size = min(fft.next_fast_len(count), 1 << 21)
    frequency = fft.fftfreq(size).astype(np.float32)
    if kind == "tone":
        samples = np.ones(size, np.complex64)
    elif kind == "block":
        samples = fft.ifft(noise(rng, size) * (abs(frequency) < width / 2))
    elif kind == "fm":
        audio = fft.ifft(noise(rng, size) * (abs(frequency) < width / 16) * (frequency != 0)).real
        samples = np.exp(2j * np.pi * np.cumsum(audio / audio.std() * width / 10, dtype=float))
    else:
        rolloff = 0.35
        symbols = max(round(size * width / (1 + rolloff)), 2)
        spectrum = fft.fft(np.sign(noise(rng, symbols).view(np.float32)).view(np.complex64))
        across = np.clip((abs(frequency) * size / symbols - 0.5) / rolloff + 0.5, 0, 1)
        bins = np.rint(frequency * size).astype(int) % symbols
        samples = fft.ifft(spectrum[bins] * np.cos(np.pi / 2 * across))
    samples = samples / np.sqrt(np.mean(abs(samples) ** 2))
    return np.resize(samples.astype(np.complex64), count)


@dataclass
class Draw:
    data: bytes
    samples: Samples
    truth: Signal
    words: str


def draw(seed: int, modes: list[str], rolloffs: list[float] | None) -> Draw:
    """A transmission of one to three frames at 1 dB above its mode's threshold."""
    rng = np.random.default_rng(seed)
    mode = str(rng.choice(modes))
    rolloff = float(rng.choice(USUAL_ROLLOFFS) if rng.random() < 0.7 else rng.uniform(0.05, 1))
    rolloff = float(rng.choice(rolloffs)) if rolloffs else rolloff
    wanted_sps = 2 * 128 ** rng.random()
    frames = int(rng.integers(1, 4)) if wanted_sps < 32 else 1
    data = rng.bytes(1 if frames == 1 else frames * ssbmd.air_frame_bytes(mode))
    signal, sps = transmission(data, mode, wanted_sps, rolloff)
    occupied = (1 + rolloff) / sps
    offset = rng.uniform(-1, 1) * max(1 - occupied, 0) / 2
    inverted = rng.random() < 0.25
    quiet = int(10 ** rng.uniform(3, 6.3)) if rng.random() < 0.6 else 0
    count = quiet + len(signal) + int(rng.integers(0, 2) * rng.uniform(0, 2000 * sps))

    samples = noise(rng, count)
    snr_db = (ssbmd.Mode.preset(mode).threshold_db or 0) + MARGIN_DB
    amplitude = math.sqrt(10 ** (snr_db / 10) / sps)
    signal = turned(signal.conj() if inverted else signal, offset)
    samples[quiet : quiet + len(signal)] += amplitude * signal
    words = f"{mode} x{frames}, quiet {quiet}" + ", inverted" * inverted

    kind, width = str(rng.choice(FOREIGN_KINDS)), min(4 ** rng.uniform(-1, 1) / sps, 0.3)
    gap = GAP * max(width, 1 / sps)
    room = 1 - occupied - width - 2 * gap
    if kind != "none" and room > 0:
        distance = (occupied + width) / 2 + gap + room / 2 * rng.random() ** 3
        centre, excess_db = offset + rng.choice([-1, 1]) * distance, rng.uniform(10, 30)
        other = turned(foreign_signal(rng, kind, width, count), centre)
        samples += amplitude * 10 ** (excess_db / 20) * other
        words += f", {kind} {width:.4f} wide at {centre:.4f}, +{excess_db:.0f} dB"
    if rng.random() < 0.3:
        samples += np.complex64(3 + 1j)
        words += ", DC"
        if abs(offset) > occupied / 2 + 0.02:  # within the signal, a hump would use up the margin
            samples += foreign_signal(rng, "fm", 0.02, count) * np.float32(0.7)
            words += " and hump"
    if quiet and rng.random() < 0.2:
        samples[:quiet] = 0
        words += ", zeros"
    return Draw(data, samples * np.float32(0.01), Signal(sps, offset, rolloff, quiet), words)


def search(chunks: Iterator[Samples]) -> Signal | None:
    searcher = SignalSearch()
    return next(filter(None, map(searcher.feed, chunks)), None) or searcher.finish()


def receives(case: Draw, signal: Signal) -> bool:
    modem = ssbmd.modem_rx(sps=signal.sps, rolloff=signal.rolloff, offset=signal.offset)
    return through(case.samples[signal.start :], modem) == case.data


def success(seeds: range, modes: list[str], rolloffs: list[float] | None, verbose: bool) -> None:
    """A draw that the modem loses even with the true values is counted apart."""
    whole = beyond_modem = 0
    errors, seconds = [], []
    for seed in seeds:
        case = draw(seed, modes, rolloffs)
        truth, starts = case.truth, range(0, len(case.samples), CHUNK_SAMPLES)
        began = time.process_time()
        found = search(case.samples[start : start + CHUNK_SAMPLES] for start in starts)
        seconds.append(time.process_time() - began)
        if found:
            clock_ppm = 1e6 * (found.sps / truth.sps - 1)
            carrier = (found.offset - truth.offset) * truth.sps
            errors.append((clock_ppm, 100 * carrier, found.rolloff - truth.rolloff))
        if found and receives(case, found):
            whole += 1
            verdict = "whole"
        elif found and not receives(case, truth):
            beyond_modem += 1
            verdict = "lost with the true values too"
        else:
            verdict = "FAILED"
        if verbose or verdict != "whole":
            print(
                f"seed {seed} {verdict}: {case.words}\n  sent {truth}\n  found {found}", flush=True
            )
    print(f"{len(errors)} of {len(seeds)} found, {whole} whole, {beyond_modem} beyond the modem")
    for name, values in zip(
        ("clock (ppm)", "carrier (% of the symbol rate)", "roll-off"), np.abs(errors).T, strict=True
    ):
        median, high, worst = np.percentile(values, (50, 99, 100))
        print(f"error of the {name}: median {median:.3g}, 99% {high:.3g}, worst {worst:.3g}")
    print(f"CPU time: median {np.median(seconds):.2f} s, worst {max(seconds):.2f} s")


def cost(kind: str, width: float, sps: float, bursts: bool, memory: bool) -> None:
    """100 MB of 8-bit samples: noise and a foreign signal throughout, and one frame at the end."""
    rng = np.random.default_rng(0)
    signal, sps = transmission(b"x", "pas-short-0.50", sps, 0.2)
    signal = turned(signal, -0.2) * np.float32(math.sqrt(10**0.22 / sps))
    other = np.zeros(1 << 21, np.complex64)
    if kind != "none":
        other = turned(foreign_signal(rng, kind, width, len(other)), 0.25) * np.float32(10)
    if bursts:
        other *= np.resize(np.repeat(rng.random(128) < 0.3, len(other) // 128), len(other))
    making_seconds = 0.0

    def chunks() -> Iterator[Samples]:
        nonlocal making_seconds
        for start in range(0, RECORDING_SAMPLES, CHUNK_SAMPLES):
            began = time.process_time()
            chunk = noise(rng, CHUNK_SAMPLES) + other[start % len(other) :][:CHUNK_SAMPLES]
            into_signal = start - (RECORDING_SAMPLES - len(signal))
            part = signal[max(into_signal, 0) : max(into_signal + CHUNK_SAMPLES, 0)]
            chunk[max(-into_signal, 0) :][: len(part)] += part
            making_seconds += time.process_time() - began
            yield chunk[: RECORDING_SAMPLES - start]

    began = time.process_time()
    found = search(chunks())
    seconds = time.process_time() - began - making_seconds
    print(f"sent at {sps:.4f} samples a symbol; found {found}\nCPU time {seconds:.2f} s")
    if memory:
        tracemalloc.start()  # it slows the search, so this is a run of its own
        search(chunks())
        print(f"peak memory {tracemalloc.get_traced_memory()[1] / 1e6:.0f} MB")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    commands = parser.add_subparsers(dest="command", required=True)
    options = commands.add_parser("success", help=success.__doc__)
    options.add_argument("--draws", type=int, default=200)
    options.add_argument("--seed", type=int, default=0, help="of the first draw")
    options.add_argument("--modes", nargs="+", default=ssbmd.Mode.presets())
    options.add_argument("--rolloffs", nargs="+", type=float)
    options.add_argument("--verbose", action="store_true")
    options = commands.add_parser("cost", help=cost.__doc__)
    options.add_argument("--foreign", choices=FOREIGN_KINDS, default="qpsk")
    options.add_argument("--width", type=float, default=0.01, help="of the foreign signal")
    options.add_argument("--bursts", action="store_true", help="the foreign signal comes and goes")
    options.add_argument("--sps", type=float, default=100)
    options.add_argument("--memory", action="store_true", help="also measure the peak memory")
    given = parser.parse_args()
    if given.command == "success":
        success(
            range(given.seed, given.seed + given.draws), given.modes, given.rolloffs, given.verbose
        )
    else:
        cost(given.foreign, given.width, given.sps, given.bursts, given.memory)


if __name__ == "__main__":
    main()
