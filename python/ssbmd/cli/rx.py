# SPDX-License-Identifier: GPL-3.0-or-later
"""ssbmd rx"""

from __future__ import annotations

import contextlib
import math
import time
from typing import Any

import click
from gnuradio import gr

from ..files import Output
from ..flowgraphs import diagnosis
from ..flowgraphs.file_sink import ReceivedFile
from ..flowgraphs.running import FileSource, GuardedBlock, run
from ..flowgraphs.sample_io import SampleDecoder
from ..recordings import Recording, read_recording
from ..ssbmd_python import DEFAULT_ROLLOFF, Mode, modem_rx
from . import common
from .radio_options import DEFAULT_SPS, StatusLine, chosen_radio, radio_options

_SILENCE_SECONDS = 5.0


def _counts(statistics: dict[str, Any]) -> str:
    return "frames: {frames_good} good, {frames_bad} bad, {frames_missing} missing".format(
        **statistics
    )


def _status(statistics: dict[str, Any], file: ReceivedFile) -> str:
    link = "searching"
    if statistics["locked"] and "mode" in statistics:
        link = "{mode} {snr_db:.1f} dB, offset {frequency_offset:+.2%}".format(**statistics)
    return f"{link}, {_counts(statistics)}, {file.received_bytes} bytes"


def _losses(file: ReceivedFile) -> str:
    parts = []
    if gaps := file.missing:
        parts.append(
            f"bytes {common.list_ranges(gaps)}"
            + (", which includes the start" if gaps[0].start == 0 else "")
        )
    if file.size is None or file.size < file.end:
        parts.append(f"the end, from byte {file.end} on")
    return "missing: " + "; ".join(parts)


class _Watch:
    """Shows the status, and decides when a radio has nothing more to bring."""

    def __init__(
        self,
        modem: modem_rx,
        file: ReceivedFile,
        status: StatusLine,
        live: bool,
        timeout: float | None,
    ) -> None:
        self._modem, self._file, self._status = modem, file, status
        self._live, self._timeout = live, timeout
        self._deadline = time.monotonic() + (timeout or math.inf)
        self._good = 0

    def __call__(self) -> bool:
        statistics = self._modem.statistics()
        self._status.show(_status(statistics, self._file))
        if statistics["frames_good"] > self._good:
            self._good = statistics["frames_good"]
            self._deadline = time.monotonic() + (
                self._timeout or (_SILENCE_SECONDS if self._live else math.inf)
            )
        return self._file.complete or time.monotonic() > self._deadline


def _why_nothing(
    modem: modem_rx,
    file: ReceivedFile,
    recording: Recording | None,
    start: bytes,
    settings: tuple[int, float, list[Mode]],
) -> str:
    statistics = modem.statistics()
    if statistics["frames_good"]:
        return "the good frames held " + ("PDUs, not a file" if file.foreign_bytes else "no data")
    advice = recording and diagnosis.better_settings(
        start, recording.description.sample_type, *settings
    )
    return advice or diagnosis.likely_cause(statistics, settings[2])


@click.command("rx")
@click.argument("rec", required=False)
@click.option(
    "--output", metavar="FILE", required=True, help="Where the data goes; - is standard output."
)
@click.option(
    "--mode", "mode_names", multiple=True, help="A custom mode's file. Presets need no option."
)
@common.threads_option
@click.option(
    "--timeout",
    type=click.FloatRange(0, min_open=True),
    metavar="SECONDS",
    help="Stop after this long without a good frame.  [default: on a device, 5 once one has come]",
)
@radio_options
def command(
    rec: str | None,
    output: str,
    mode_names: tuple[str, ...],
    threads: int,
    timeout: float | None,
    **settings: Any,
) -> int:
    """Receive a file from the recording REC (- is standard input) or a radio."""
    radio = chosen_radio(rec, settings, "a recording")
    modes = [Mode(name) for name in mode_names]
    with contextlib.ExitStack() as stack:
        recording = (
            stack.enter_context(read_recording(rec, settings["sample_type"])) if rec else None
        )
        known = recording and recording.description
        sps = settings["sps"] or (known and known.sps) or DEFAULT_SPS
        rolloff = settings["rolloff"] or (known and known.rolloff) or DEFAULT_ROLLOFF
        modes += [known.mode] if known and known.mode else []
        modem = modem_rx(sps, rolloff, modes, threads=threads)
        sink = stack.enter_context(Output(output))
        file = ReceivedFile(modem, sink)
        guarded: list[GuardedBlock] = [file]
        top = gr.top_block("rx")
        source = None
        if recording:
            sample_type = recording.description.sample_type
            source = FileSource(
                recording.file, sample_type.size, recording.size, diagnosis.PROBE_BYTES
            )
            decoders = [SampleDecoder(sample_type)] if sample_type.sigmf_name != "cf32_le" else []
            guarded += [source, *decoders]
            top.connect(source, *decoders, modem, file)
        elif radio:
            top.connect(radio.open(transmit=False), modem, file)
        with StatusLine() as status:
            finished = run(top, guarded, _Watch(modem, file, status, radio is not None, timeout))

        if source and finished and source.bytes_read == 0:
            raise ValueError(f"{rec}: the recording is empty")
        if modem.first_stream() is None:
            cause = _why_nothing(
                modem,
                file,
                recording if finished else None,
                bytes(source.head) if source else b"",
                (sps, rolloff, modes),
            )
            common.say(f"nothing received: {cause}")
            return common.DATA_LOST
        common.keep(sink, file.complete)

    statistics = modem.statistics()
    common.say(f"received {file.received_bytes} bytes; {_counts(statistics)}")
    if file.foreign_bytes:
        common.say(f"left out {file.foreign_bytes} bytes of PDUs or of other transmissions")
    if file.complete:
        return 0
    truncated = (
        source and finished and file.size is None and (statistics["truncated"] or statistics["ok"])
    )
    common.say(_losses(file) + (" (the recording is truncated)" if truncated else ""))
    return common.DATA_LOST
