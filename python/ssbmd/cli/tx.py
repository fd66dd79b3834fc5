# SPDX-License-Identifier: GPL-3.0-or-later
"""ssbmd tx"""

from __future__ import annotations

import contextlib
import functools
import os
import secrets
import stat
import zlib
from typing import Any, BinaryIO

import click
from gnuradio import blocks, gr

from ..flowgraphs.running import FileSource, GuardedBlock, run
from ..flowgraphs.sample_io import SampleWriter
from ..recordings import Description, names, sample_type_for, write_recording
from ..ssbmd_python import DEFAULT_LEVEL, DEFAULT_ROLLOFF, Mode, Transmission, modem_tx
from ..support.files import open_input
from . import common
from .radio_options import StatusLine, chosen_radio, radio_options, say_unused, signal_to_record

# Silence before the first frame lets a radio settle. That after the last one feeds it from
# the flowgraph's end until the draining of its queue begins.
_LEAD_IN_SECONDS = 0.05
_LEAD_OUT_SECONDS = 0.15
_PIPE_TIMEOUT_MS = 500


def _stream_id(file: BinaryIO) -> int:
    """The same for the same file, so that sending it again fills a receiver's gaps."""
    if not stat.S_ISREG(os.fstat(file.fileno()).st_mode):
        return secrets.randbits(16)
    checksum = position = 0
    while chunk := os.pread(file.fileno(), 1 << 20, position):
        checksum = zlib.crc32(chunk, checksum)
        position += len(chunk)
    return checksum & 0xFFFF


def _centre(settings: dict[str, Any]) -> float | None:
    carrier: float | None = settings["frequency"]
    return None if carrier is None else carrier - (settings["offset"] or 0)


def _say_what_is_not_stored(output: str, settings: dict[str, Any]) -> None:
    if names.split_suffix(output)[1] or names.is_wav(output):
        return
    rates = ("sample_rate", "symbol_rate")
    rates_matter = settings["offset"] or all(settings[key] for key in rates)
    say_unused(settings, ("frequency", *(() if rates_matter else rates)), "in a raw recording")


@click.command("tx")
@click.argument("file")
@click.option(
    "--output",
    metavar="REC",
    help="The recording: raw, .wav, .sigmf-data or .sigmf; - is standard output.",
)
@common.mode_option
@click.option(
    "--level",
    type=click.FloatRange(0, 1, min_open=True),
    help=f"The RMS amplitude; above 0.25 it can clip.  [default: {DEFAULT_LEVEL}]",
)
@common.peak_option
@click.option(
    "--full-scale",
    is_flag=True,
    help="Take --level as the peak amplitude, by default 1. It needs a peak.",
)
@click.option(
    "--repeat",
    type=click.IntRange(min=1),
    default=1,
    metavar="N",
    help="Send the file N times, for a receiver that starts late or loses frames.",
)
@radio_options
def command(
    file: str,
    output: str | None,
    mode: Mode,
    level: float | None,
    peak_db: float | None,
    full_scale: bool,
    repeat: int,
    **settings: Any,
) -> int:
    """Modulate FILE (- is standard input) to a recording or a radio."""
    radio = chosen_radio(output, settings, "--output")
    if full_scale and (peak_db or mode.peak_db) is None:
        raise click.UsageError("--full-scale needs --peak-db, or a mode with a peak like peak-2.00")
    rolloff = settings["rolloff"] or DEFAULT_ROLLOFF
    top = gr.top_block("tx")
    with contextlib.ExitStack() as stack:
        data = stack.enter_context(open_input(file))
        source = FileSource(data, repeat=repeat)
        modulate = functools.partial(
            modem_tx,
            mode,
            rolloff=rolloff,
            level=level or (1 if full_scale else DEFAULT_LEVEL),
            peak_db=peak_db,
            level_is_peak=full_scale,
            timeout_ms=_PIPE_TIMEOUT_MS,
            stream_id=_stream_id(data),
            digest=True,
        )
        status = stack.enter_context(StatusLine())
        sink: GuardedBlock
        if radio:
            tuned = stack.enter_context(radio.tuned(transmit=True))
            sink = tuned.block
            modem = modulate(
                sps=tuned.sps,
                offset=tuned.offset,
                transmission=Transmission.continuous,
                padding=round(_LEAD_OUT_SECONDS * tuned.sample_rate),
            )
            lead_in = blocks.delay(gr.sizeof_gr_complex, int(_LEAD_IN_SECONDS * tuned.sample_rate))
            top.connect(source, modem, lead_in, sink)
        else:
            assert output is not None
            sps, offset, sample_rate = signal_to_record(settings)
            description = Description(
                sample_type_for(output, settings["sample_type"]),
                sps=sps,
                rolloff=rolloff,
                mode=mode,
                sample_rate=sample_rate,
                frequency=_centre(settings),
                offset=offset,
            )
            _say_what_is_not_stored(output, settings)
            modem = modulate(sps=sps, offset=offset, transmission=Transmission.gapless)
            samples = stack.enter_context(write_recording(output, description))
            sink = SampleWriter(samples, description.sample_type)
            top.connect(source, modem, sink)

        def report() -> bool:
            if not (radio and tuned.stream.stalled):
                status.show(f"{mode.name}  {modem.frames_sent()} frames  {source.bytes_read} bytes")
            return False

        if not run(top, [source, sink], report):
            raise KeyboardInterrupt
    if radio:
        common.say(tuned.summary)
    common.say(f"sent {source.bytes_read} bytes in {modem.frames_sent()} frames of {mode.name}")
    if modem.frames_overflowed():
        common.say(
            f"{modem.frames_overflowed()} frames overflowed the arithmetic matcher and are lost"
        )
        return common.DATA_LOST
    return 0
