# SPDX-License-Identifier: GPL-3.0-or-later
"""SigMF metadata, and the samples that it marks out in a dataset.

The `sigmf` package is not in Debian, and receiving must work with Debian's packages alone.
"""

from __future__ import annotations

import hashlib
import json
import re
import sys
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from ..ssbmd_python import AIR_VERSION, Mode, __version__
from ..support.limits import MAX_SPS, MIN_SPS
from .recording import Description
from .sample_types import SampleType

MAX_BYTES = 64 << 20
_EXTENSION = {"name": "ssbmd", "version": "1.1.0", "optional": True}
_MAX_HERTZ = 1e12  # the schema's limit
_MAX_COUNT = 2**63 - 1


def _is_number(value: Any, low: float, high: float) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and low <= value <= high


def _number(fields: dict[str, Any], key: str, low: float, high: float) -> float | None:
    value: float | None = fields.get(key)
    if value is not None and not _is_number(value, low, high):
        raise ValueError(f"{key} is {value!r:.40}; it must be a number from {low:g} to {high:g}")
    return value


def _count(fields: dict[str, Any], key: str, default: int = 0) -> int:
    value = default if fields.get(key) is None else fields[key]
    if not _is_number(value, 0, _MAX_COUNT) or value % 1:
        raise ValueError(f"{key} is {value!r:.40}; it must be a whole number, 0 or more")
    return int(value)


def _objects(fields: dict[str, Any], key: str) -> list[dict[str, Any]]:
    value = fields.get(key) or []
    if not isinstance(value, list) or not all(isinstance(item, dict) for item in value):
        raise ValueError(f"{key} must be a list of objects")
    return value


def _hertz(fields: dict[str, Any], key: str, low: float, notes: list[str]) -> float | None:
    """Samples can be received without this value, so a bad one is only noted."""
    try:
        return _number(fields, key, low, _MAX_HERTZ)
    except ValueError as error:
        notes.append(f"ignored in the SigMF metadata: {error}")
        return None


@dataclass(frozen=True)
class Metadata:
    description: Description
    dataset: str | None  # the name of a non-conforming dataset
    metadata_only: bool
    headers: tuple[range, ...]  # positions in the dataset, rising
    trailing_bytes: int
    sha512: str | None
    notes: tuple[str, ...]

    def spans(self, size: int | None) -> list[range]:
        """Where the samples are in a dataset of `size` bytes. None is a pipe."""
        if size is None and self.trailing_bytes:
            raise ValueError("core:trailing_bytes is not supported for a dataset that is a pipe")
        end = sys.maxsize if size is None else size - self.trailing_bytes
        starts = [0, *(header.stop for header in self.headers)]
        stops = [*(min(header.start, end) for header in self.headers), end]
        return [span for span in map(range, starts, stops) if span]

    def samples(self, pieces: Iterable[bytes], size: int | None, name: str) -> Iterator[bytes]:
        """The samples among the `pieces` of a whole dataset. Checks its digest at the end."""
        spans = iter(self.spans(size))
        span = next(spans, None)
        digest, start = hashlib.sha512(), 0
        for piece in pieces:
            if not piece:
                yield piece
            if self.sha512:
                digest.update(piece)
            stop = start + len(piece)
            while piece and span is not None and span.start < stop:
                yield piece[max(span.start - start, 0) : span.stop - start]
                if span.stop > stop:
                    break
                span = next(spans, None)
            start = stop
        if self.sha512 and digest.hexdigest() != self.sha512:
            raise ValueError(
                f"{name}: the samples do not match core:sha512; they are damaged, truncated or "
                "changed. To read them anyway, remove that key from the metadata"
            )


def _check_support(fields: dict[str, Any]) -> None:
    if (channels := _count(fields, "core:num_channels", 1)) != 1:
        raise ValueError(f"it has {channels} channels; only one can be received")
    if isinstance(fields.get("core:extensions"), dict):  # as before SigMF 1.0
        return
    for extension in _objects(fields, "core:extensions"):
        if extension.get("optional") is False and extension.get("name") != _EXTENSION["name"]:
            raise ValueError(
                f"it requires the extension {extension.get('name')!r:.40}, which is not supported"
            )


def _dataset(fields: dict[str, Any]) -> str | None:
    name = fields.get("core:dataset")
    if name is None:
        return None
    if not isinstance(name, str) or name in ("", ".", "..") or re.search(r"[/\\\0]", name):
        raise ValueError(
            f"core:dataset is {name!r:.80}; it must be the name of a file in the same folder"
        )
    return name


def _sha512(fields: dict[str, Any]) -> str | None:
    digest = str(fields.get("core:sha512") or "").strip().lower()
    if digest and not re.fullmatch("[0-9a-f]{128}", digest):
        raise ValueError("core:sha512 must be 128 hexadecimal digits")
    return digest or None


def _headers(captures: list[dict[str, Any]], first_index: int, sample_bytes: int) -> list[range]:
    if not any(_count(capture, "core:header_bytes") for capture in captures):
        return []
    starts = [_count(capture, "core:sample_start") for capture in captures]
    if starts != sorted(starts):
        raise ValueError("the captures must be sorted by core:sample_start")
    # Indices should count from core:offset, but some programs count from the file's start.
    origin = first_index if starts[0] >= first_index else 0
    headers, skipped = [], 0
    for start, capture in zip(starts, captures, strict=True):
        if size := _count(capture, "core:header_bytes"):
            position = (start - origin) * sample_bytes + skipped
            headers.append(range(position, position + size))
            skipped += size
    return headers


def _interpret(document: Any, notes: list[str]) -> Metadata:
    if not isinstance(document, dict) or not isinstance(fields := document["global"], dict):
        raise ValueError("it and its 'global' must be JSON objects")
    sample_type = SampleType(str(fields["core:datatype"]).strip().lower())
    _check_support(fields)
    captures = _objects(document, "captures")
    tunings = [_hertz(capture, "core:frequency", -_MAX_HERTZ, notes) for capture in captures]
    frequencies = [frequency for frequency in tunings if frequency is not None]
    if len(set(frequencies)) > 1:
        notes.append("the captures have different frequencies; the first one is used")
    mode = fields.get("ssbmd:mode")
    description = Description(
        sample_type,
        sps=_number(fields, "ssbmd:sps", MIN_SPS, MAX_SPS),
        rolloff=_number(fields, "ssbmd:rolloff", 0, 1),
        mode=Mode.from_json(json.dumps(mode)) if mode else None,
        sample_rate=_hertz(fields, "core:sample_rate", 1, notes),
        frequency=frequencies[0] if frequencies else None,
        offset=_number(fields, "ssbmd:offset", -0.5, 0.5),
    )
    return Metadata(
        description,
        _dataset(fields),
        fields.get("core:metadata_only") is True,
        tuple(_headers(captures, _count(fields, "core:offset"), sample_type.size)),
        _count(fields, "core:trailing_bytes"),
        _sha512(fields),
        tuple(dict.fromkeys(notes)),
    )


def parse(content: bytes) -> Metadata:
    """Reads metadata in UTF-8, UTF-16 or UTF-32, with or without a byte-order mark."""
    if len(content) > MAX_BYTES:
        raise ValueError(f"SigMF metadata of more than {MAX_BYTES >> 20} MiB is not supported")
    notes = []
    encoding = json.detect_encoding(content)
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError:  # numbers and keys are ASCII, so only prose suffers
        text = content.decode(encoding, "replace")
        notes.append(
            "the SigMF metadata is in a legacy code page such as Windows-1252; save it as UTF-8"
        )
    try:
        return _interpret(json.loads(text), notes)
    except KeyError as error:
        raise ValueError(f"the SigMF metadata lacks {error}") from error
    except json.JSONDecodeError as error:  # in Shift JIS, half a character can be a backslash
        causes = "; ".join([f"not valid JSON: {error}", *notes])
        raise ValueError(f"unusable SigMF metadata: {causes}") from error
    except (ValueError, RecursionError) as error:
        raise ValueError(f"unusable SigMF metadata: {error}") from error


def serialise(description: Description, sha512: str | None) -> bytes:
    if description.sample_type.bits == 24:
        raise ValueError("SigMF has no 24-bit sample type; use ci32, or write a WAV file")
    sps = description.sps
    fields = {
        "core:datatype": description.sample_type.sigmf_name,
        "core:version": "1.0.0",
        "core:sample_rate": description.sample_rate,
        "core:sha512": sha512,
        "core:recorder": f"gr-ssbmd {__version__}",
        "core:extensions": [_EXTENSION],
        "ssbmd:air_version": AIR_VERSION,
        "ssbmd:sps": int(sps) if sps and sps % 1 == 0 else sps,  # release 1.0 takes no 4.0
        "ssbmd:rolloff": description.rolloff,
        "ssbmd:offset": description.offset or None,
        "ssbmd:mode": description.mode and description.mode.to_dict(),
    }
    capture = {"core:sample_start": 0, "core:frequency": description.frequency}
    known = [
        {key: value for key, value in part.items() if value is not None}
        for part in (fields, capture)
    ]
    document = {"global": known[0], "captures": [known[1]], "annotations": []}
    return json.dumps(document, indent=2).encode() + b"\n"
