# SPDX-License-Identifier: GPL-3.0-or-later
"""Times the modem's receiver, for docs/performance.md. Run nothing else meanwhile."""

from __future__ import annotations

import contextlib
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import click
import numpy as np
from gnuradio import blocks, gr, ssbmd

MODE, SNR_DB, THREADS = "ss-bmd", 14, 2
CARRIER_OFFSET = 0.027  # of the symbol rate
WIDE = {"sps": 50, "offset": 0.21}
HERE = Path(__file__).parents[1]
#: Gives Msample/s.
Job = Callable[[], float]


def record(path: Path, frames: int, level: float = 1, **options: Any) -> Path:
    """Frames in noise; at level 0, the noise alone."""
    sps = options.get("sps", 2)
    data = np.random.default_rng(0).integers(0, 256, frames * ssbmd.air_frame_bytes(MODE))
    top, sink = gr.top_block(), blocks.file_sink(gr.sizeof_gr_complex, str(path))
    top.connect(
        blocks.vector_source_b(data.tolist()),
        ssbmd.modem_tx(MODE, timeout_ms=60000, digest=True, **options),
        blocks.rotator_cc(2 * np.pi * CARRIER_OFFSET / sps),
        blocks.multiply_const_cc(level),
        ssbmd.awgn_channel(SNR_DB - 10 * np.log10(sps * ssbmd.DEFAULT_LEVEL**2), complex=True),
        sink,
    )
    top.run()
    sink.close()
    return path


def flowgraph(path: Path, **options: Any) -> gr.top_block:
    if "waveform" in options:
        options["waveform"] = getattr(ssbmd.Waveform, options["waveform"])
    top, modem = gr.top_block(), ssbmd.modem_rx(threads=THREADS, **options)
    top.connect(blocks.file_source(gr.sizeof_gr_complex, str(path)), modem, blocks.null_sink(1))
    return top


def mega_samples(path: Path) -> float:
    return 1e-6 * path.stat().st_size / np.dtype(np.complex64).itemsize


@contextlib.contextmanager
def block_of(checkout: Path) -> Iterator[Callable[..., Job]]:
    """Jobs for the bare block, in a process that has the build of that checkout."""
    command = [str(checkout / "scripts" / "env"), "python3", __file__, "serve"]
    clean = {key: value for key, value in os.environ.items() if key != "SSBMD_BUILD"}
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, env=clean
    ) as server:

        def run(path: Path, options: dict[str, Any]) -> float:
            assert server.stdin and server.stdout
            print(json.dumps([str(path), options]), file=server.stdin, flush=True)
            return mega_samples(path) / float(server.stdout.readline())

        yield lambda path, **options: lambda: run(path, options)


def compare(name: str, job: Job, reference: Job, rounds: int) -> None:
    pairs = [(job(), reference()) for _ in range(rounds + 1)][1:]
    own, other = (statistics.median(column) for column in zip(*pairs, strict=True))
    ratio = statistics.median(a / b for a, b in pairs)
    click.echo(f"{name}: {own:.0f} against {other:.0f} Msample/s, ratio {ratio:.2f}")


def command_on(path: Path, part: type[np.signedinteger[Any]]) -> Job:
    """`ssbmd rx` on those samples as integers, less its time for a hundredth of them."""
    info = np.iinfo(part)
    parts = np.rint(np.fromfile(path, np.float32).clip(-1, 1) * info.max).astype(part)
    whole, start = (path.with_name(f"{name}.ci{info.bits}") for name in ("whole", "start"))
    parts.tofile(whole)
    parts[: len(parts) // 200 * 2].tofile(start)

    def seconds(recording: Path, status: int) -> float:
        output = path.with_name("received")
        output.unlink(missing_ok=True)
        began = time.perf_counter()
        command = ["ssbmd", "rx", str(recording), "--output", str(output)]
        if (result := subprocess.run(command, capture_output=True)).returncode != status:
            raise click.ClickException(result.stderr.decode())
        return time.perf_counter() - began

    return lambda: 0.99 * mega_samples(path) / (seconds(whole, 0) - seconds(start, 1))


def own_thread_share(path: Path) -> float:
    """Of the CPU time of the block's thread and its workers, on a recording that repeats."""

    def threads() -> set[Path]:
        return set(Path("/proc/self/task").iterdir())

    earlier = threads()
    top, modem = gr.top_block(), ssbmd.modem_rx(threads=THREADS)
    workers = threads() - earlier
    top.connect(
        blocks.file_source(gr.sizeof_gr_complex, str(path), True), modem, blocks.null_sink(1)
    )
    top.start()
    time.sleep(3)
    own = {task for task in threads() if (task / "comm").read_text().startswith("modem_rx")}
    spent = [
        sum(int((task / "schedstat").read_text().split()[0]) for task in tasks)
        for tasks in (own, workers)
    ]
    top.stop()
    top.wait()
    return spent[0] / sum(spent)


@click.group(help=__doc__)
def main() -> None:
    pass


@main.command(hidden=True)
def serve() -> None:
    for line in sys.stdin:
        path, options = json.loads(line)
        top = flowgraph(path, **options)
        start = time.perf_counter()
        top.run()
        print(time.perf_counter() - start, flush=True)


@main.command()
@click.option("--against", type=Path, default=HERE, help="Another checkout, to compare with.")
@click.option("--rounds", default=15)
def block(against: Path, rounds: int) -> None:
    """The bare block, between a file source and a null sink."""
    with (
        tempfile.TemporaryDirectory() as folder,
        block_of(HERE) as ours,
        block_of(against) as other,
    ):
        frames = record(Path(folder, "frames"), 1000)
        noise = record(Path(folder, "noise"), 1000, level=0)
        ofdm = record(Path(folder, "ofdm"), 1000, waveform=ssbmd.Waveform.ofdm)
        wide = record(Path(folder, "wide"), 100, **WIDE)
        compare("frames", ours(frames), other(frames), rounds)
        compare("noise", ours(noise), other(noise), rounds)
        compare("OFDM, and the single carrier", ours(ofdm, waveform="ofdm"), ours(frames), rounds)
        compare("50 samples a symbol, and 2", ours(wide, **WIDE), ours(frames), rounds)
        click.echo(f"the block's own thread: {own_thread_share(frames):.0%} of the CPU time")


@main.command()
@click.option("--rounds", default=9)
def command(rounds: int) -> None:
    """`ssbmd rx` against the bare block."""
    with tempfile.TemporaryDirectory() as folder, block_of(HERE) as ours:
        frames = record(Path(folder, "frames"), 4000)
        for part in (np.int8, np.int16):
            compare(part.__name__, command_on(frames, part), ours(frames), rounds)


if __name__ == "__main__":
    main()
