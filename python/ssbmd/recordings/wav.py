# SPDX-License-Identifier: GPL-3.0-or-later
"""WAV files whose two channels are I and Q.

The header is parsed here because no library in Debian covers what SDR programs write. Python's
`wave` has neither floats nor RF64. SciPy's reader loads or maps the whole file, so it takes no
endless pipe. libsndfile's reads block on a pipe, so a silent one could not be given up, and it does
not interpret `auxi`.
"""

from __future__ import annotations

import contextlib
import re
import struct
from collections.abc import Iterator
from dataclasses import dataclass, field

from ..support.files import Output
from .names import wav_sample_type
from .recording import Contents, Description
from .sample_types import SampleType
from .sources import FileBytes, Source

SIGNATURE = rb"(?:RIFF|RIFX|RF64|BW64)....WAVE"
DEFAULT_SAMPLE_RATE = 2_000_000

_PCM, _FLOAT, _EXTENSIBLE = 1, 3, 0xFFFE
_WIDTHS = {_PCM: (8, 16, 24, 32), _FLOAT: (32, 64)}
_FORMAT = "HHIIHH"  # encoding, channels, sample rate, bytes a second, bytes a sample, bits
_SUBFORMAT_AT = 24
_DS64 = "<QQQI"  # RIFF size, data size, samples, length of a table
_AUXI = "<32xII28x"  # two times, centre frequency, sample rate, fields that we leave empty
_AUXI_FREQUENCY = slice(32, 36)

_RIFF_HEADER_BYTES, _CHUNK_HEADER_BYTES = 12, 8
SIZE_MODULUS = 1 << 32
_UNKNOWN_SIZE = SIZE_MODULUS - 1
_MAX_PARSED_BYTES = 1 << 16
_MAX_CHUNKS = 10000
_MAX_LIKELY_TRAILER_BYTES = 1 << 24
_CHUNK_ID = re.compile(rb"[A-Za-z_][A-Za-z0-9_ -]{3}")
_PARSED = (b"fmt ", b"ds64", b"auxi")


@dataclass
class _Header:
    order: str  # for struct
    riff_end: int
    bodies: dict[bytes, bytes] = field(default_factory=dict)

    def read_chunks(self, source: Source, position: int) -> tuple[int, int] | None:
        """Reads from `position` up to the data chunk, and gives its start and stated size."""
        for _ in range(_MAX_CHUNKS):
            head = source.read_at(position, _CHUNK_HEADER_BYTES)
            if len(head) < _CHUNK_HEADER_BYTES:
                break
            name, size = struct.unpack(self.order + "4sI", head)
            position += _CHUNK_HEADER_BYTES
            if name == b"data":
                return position, size
            if name in _PARSED:
                body = source.read_at(position, min(size, _MAX_PARSED_BYTES))
                self.bodies.setdefault(name, body)
            position += size
            if size % 2 and _is_padded(source.read_at(position, 5)):
                position += 1
        return None

    def ends_samples(self, source: Source, position: int) -> bool:
        """Whether the file ends at `position`, or goes on with a chunk or an ID3 tag."""
        head = source.read_at(position, _CHUNK_HEADER_BYTES)
        if len(head) < _CHUNK_HEADER_BYTES or re.match(rb"ID3[\x02-\x04]\0|TAG[ -~\0]{5}", head):
            return True
        name, size = struct.unpack(self.order + "4sI", head)
        is_likely = size < _MAX_LIKELY_TRAILER_BYTES
        fills_file = 0 <= self.riff_end - (position + _CHUNK_HEADER_BYTES + size) <= 1
        return bool(_CHUNK_ID.fullmatch(name)) and (is_likely or fills_file)


def _is_padded(following: bytes) -> bool:
    """A pad byte belongs after a chunk of odd size, but some programs leave it out."""
    return following[1:] in (*_PARSED, b"data") or not _CHUNK_ID.match(following)


def _type_and_rate(header: _Header) -> tuple[SampleType, int]:
    body = header.bodies.get(b"fmt ", b"")
    if len(body) < struct.calcsize(_FORMAT):
        raise ValueError("the WAV file has no whole format chunk before its samples")
    encoding, channels, rate, _, sample_bytes, bits = struct.unpack_from(
        header.order + _FORMAT, body
    )
    if encoding == _EXTENSIBLE and len(body) >= _SUBFORMAT_AT + 4:
        (encoding,) = struct.unpack_from(header.order + "I", body, _SUBFORMAT_AT)
    if channels != 2:
        found = "one channel, so it is audio" if channels == 1 else f"{channels} channels"
        raise ValueError(f"not an IQ recording: the WAV file has {found}; I and Q need two")
    # Bits that do not fill their bytes are the high ones, so they read as the wider type.
    width = max(8 * -(-bits // 8), 8 * sample_bytes // channels)
    if width not in _WIDTHS.get(encoding, ()):
        raise ValueError(
            f"the WAV file has {bits} bits in encoding {encoding:#x}; supported are PCM of 8, 16, "
            "24 or 32 bits and floats of 32 or 64"
        )
    return wav_sample_type(width, encoding == _FLOAT, "le" if header.order == "<" else "be"), rate


def _frequency(auxi: bytes) -> float | None:
    """SpectraVue's binary chunk, which most programs follow, or SDR Console's XML."""
    text = auxi.replace(b"\0", b"")
    if b"<?xml" in text[:8]:
        match = re.search(rb'RadioCenterFreq="(\d{1,13})"', text)
        return float(match[1]) if match else None
    return float(int.from_bytes(auxi[_AUXI_FREQUENCY], "little")) or None


def _end_in_file(header: _Header, source: FileBytes, stated_end: int) -> int:
    """A 32-bit size may have wrapped around; one that was never brought up to date fits nowhere."""
    ends = range(stated_end, source.size, SIZE_MODULUS)
    return next((end for end in ends if header.ends_samples(source, end)), source.size)


def _piped_samples(header: _Header, source: Source, start: int, end: int) -> Iterator[bytes]:
    """Follows the same rule as `_end_in_file`, as the bytes arrive."""
    while True:
        yield from source.pieces(start, end)
        yield from source.await_bytes(end, _CHUNK_HEADER_BYTES)
        if header.ends_samples(source, end):
            return
        start, end = end, end + SIZE_MODULUS


def read(source: Source) -> Contents:
    """The samples of a file that starts with `SIGNATURE`."""
    magic = source.read_at(0, _RIFF_HEADER_BYTES)
    order = ">" if magic.startswith(b"RIFX") else "<"
    header = _Header(order, _CHUNK_HEADER_BYTES + struct.unpack(order + "4xI4x", magic)[0])
    data = header.read_chunks(source, _RIFF_HEADER_BYTES)
    if data is None:
        raise ValueError("the WAV file has no data chunk; it is truncated or damaged")
    start, stated = data
    ds64 = header.bodies.get(b"ds64", b"")
    if stated == _UNKNOWN_SIZE and len(ds64) >= struct.calcsize("<QQ"):
        riff_size, stated = struct.unpack_from("<QQ", ds64)
        header.riff_end = _CHUNK_HEADER_BYTES + riff_size
    stated_end = start + stated + stated % 2

    size, notes = None, []
    if isinstance(source, FileBytes):
        end = _end_in_file(header, source, stated_end)
        header.read_chunks(source, end)
        size = end - start
        if stated not in (0, _UNKNOWN_SIZE) and abs(size - stated) > 1:
            cause = "is truncated" if size < stated else "is longer than its header says"
            notes.append(f"the WAV file {cause}: it has {size} bytes of samples, not {stated}")

    def chunks() -> Iterator[bytes]:
        if size is None:
            return _piped_samples(header, source, start, stated_end)
        return source.pieces(start, start + size)

    sample_type, rate = _type_and_rate(header)
    description = Description(
        sample_type,
        sample_rate=float(rate) or None,
        frequency=_frequency(header.bodies.get(b"auxi", b"")),
    )
    return Contents(description, chunks, size, source.seekable, source.place(start), tuple(notes))


def _chunk(name: bytes, body: bytes) -> bytes:
    return struct.pack("<4sI", name, len(body)) + body


def _header(description: Description, size: int | None) -> bytes:
    """The bytes before `size` bytes of samples. Their number does not depend on the size."""
    sample_type = description.sample_type
    is_float = sample_type.part.kind == "f"
    needed = wav_sample_type(sample_type.bits, is_float).sigmf_name
    if sample_type.sigmf_name != needed:
        raise ValueError(f"WAV cannot hold {sample_type.sigmf_name} samples; use {needed}")
    rate = round(description.sample_rate or DEFAULT_SAMPLE_RATE)
    if not 0 < rate < SIZE_MODULUS:
        raise ValueError(f"the sample rate is {rate}; WAV allows 1 to {_UNKNOWN_SIZE}")
    samples = (size or 0) // sample_type.size

    form = struct.pack(
        "<" + _FORMAT,
        _FLOAT if is_float else _PCM,
        2,
        rate,
        min(rate * sample_type.size, _UNKNOWN_SIZE),
        sample_type.size,
        sample_type.bits,
    )
    chunks = _chunk(b"fmt ", form + bytes(2 * is_float))  # all but PCM state an extension's size
    if is_float:
        chunks += _chunk(b"fact", struct.pack("<I", min(samples, _UNKNOWN_SIZE)))
    if 0 < (frequency := round(description.frequency or 0)) < SIZE_MODULUS:
        chunks += _chunk(b"auxi", struct.pack(_AUXI, frequency, rate))
    # Room for ds64. It follows the format, which simple readers expect in the first place.
    reserve = _chunk(b"JUNK", bytes(struct.calcsize(_DS64)))
    riff_size = len(b"WAVE" + chunks + reserve) + _CHUNK_HEADER_BYTES + (size or 0)

    magic, sizes = b"RIFF", (_UNKNOWN_SIZE, _UNKNOWN_SIZE)
    if riff_size >= _UNKNOWN_SIZE:
        magic = b"RF64"
        chunks = _chunk(b"ds64", struct.pack(_DS64, riff_size, size, samples, 0)) + chunks
    else:
        chunks += reserve
        sizes = sizes if size is None else (riff_size, size)
    return (
        struct.pack("<4sI4s", magic, sizes[0], b"WAVE")
        + chunks
        + struct.pack("<4sI", b"data", sizes[1])
    )


@contextlib.contextmanager
def write(path: str, description: Description) -> Iterator[Output]:
    """A file of 4 GiB or more becomes RF64. In a pipe the sizes stay unknown."""
    header = _header(description, None)
    with Output(path) as output:
        output.write(header)
        yield output
        if not output.is_stream:
            output.write_at(0, _header(description, output.file.tell() - len(header)))
        output.commit()
