# SPDX-License-Identifier: GPL-3.0-or-later
"""Files of complex samples: raw, SigMF pairs and SigMF archives."""

from __future__ import annotations

import contextlib
import json
import os
import select
import tarfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO

from ..files import Output, open_input
from ..ssbmd_python import AIR_VERSION, Mode, __version__
from .sample_types import RAW_TYPES, SampleType, sample_type_name

_ALIASES = {"cs16": "ci16", "sc16": "ci16", "cs8": "ci8", "sc8": "ci8"}
_META, _DATA, _ARCHIVE = ".sigmf-meta", ".sigmf-data", ".sigmf"
_EXTENSION = {"name": "ssbmd", "version": "1.0.0", "optional": True}
_MAX_META_BYTES = 64 << 20


@dataclass(frozen=True)
class Description:
    """What is known about a recording. A raw file tells only its sample type."""

    sample_type: SampleType
    sps: float | None = None
    rolloff: float | None = None
    mode: Mode | None = None
    sample_rate: float | None = None
    frequency: float | None = None
    offset: float | None = None


@dataclass(frozen=True)
class Recording:
    file: BinaryIO  # at the first sample
    size: int | None  # bytes of samples; unknown for a pipe
    description: Description
    notes: tuple[str, ...] = ()
    type_is_certain: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "_start", self.file.tell() if self.seekable else 0)

    @property
    def seekable(self) -> bool:
        return self.size is not None

    def chunks(self) -> Iterator[bytes]:
        if self.seekable:
            self.file.seek(self.__dict__["_start"])
        left = 1 << 62 if self.size is None else self.size
        while left:
            if not select.select([self.file], [], [], 0.1)[0]:
                yield b""
            elif piece := self.file.read(min(left, 1 << 20)):
                left -= len(piece)
                yield piece
            else:
                return


def sample_type_for(path: str, given: str | None) -> SampleType:
    """The given type, else the one that the extension names, else cf32."""
    extension = Path(path).suffix.lower().lstrip(".")
    extension = _ALIASES.get(extension, extension)
    return SampleType(given or (extension if extension in RAW_TYPES else "cf32"))


def _metadata(description: Description) -> bytes:
    fields = {
        "core:datatype": description.sample_type.sigmf_name,
        "core:version": "1.0.0",
        "core:sample_rate": description.sample_rate,
        "core:recorder": f"gr-ssbmd {__version__}",
        "core:extensions": [_EXTENSION],
        "ssbmd:air_version": AIR_VERSION,
        "ssbmd:sps": description.sps
        and (int(description.sps) if description.sps % 1 == 0 else description.sps),
        "ssbmd:offset": description.offset or None,
        "ssbmd:rolloff": description.rolloff,
        "ssbmd:mode": description.mode and description.mode.to_dict(),
    }
    capture = {"core:sample_start": 0, "core:frequency": description.frequency}
    known = [
        {key: value for key, value in part.items() if value is not None}
        for part in (fields, capture)
    ]
    return (
        json.dumps(
            {"global": known[0], "captures": [known[1]], "annotations": []}, indent=2
        ).encode()
        + b"\n"
    )


def _parse_metadata(file: Any, name: str) -> Description:
    try:
        fields = json.loads(file.read(_MAX_META_BYTES))["global"]
        sample_type = SampleType(fields["core:datatype"])
        sps, rolloff, mode = (fields.get(f"ssbmd:{key}") for key in ("sps", "rolloff", "mode"))
        if fields.get("core:num_channels", 1) != 1:
            raise ValueError("it has several channels; only one can be received")
        if not isinstance(sps, int | float | None) or not isinstance(rolloff, int | float | None):
            raise ValueError("ssbmd:sps must be a whole number, and ssbmd:rolloff a number")
        return Description(
            sample_type, sps, rolloff, Mode.from_json(json.dumps(mode)) if mode else None,
            fields.get("core:sample_rate"), offset=fields.get("ssbmd:offset"),
        )
    except KeyError as error:
        raise ValueError(f"{name}: the SigMF metadata lacks {error}") from error
    except (ValueError, TypeError, RecursionError) as error:
        raise ValueError(f"{name}: unusable SigMF metadata: {error}") from error


def _read_archive(file: BinaryIO, path: str) -> Recording:
    try:
        with tarfile.open(fileobj=file, mode="r:") as archive:
            members = archive.getmembers()
            meta, data = (
                [m for m in members if m.isfile() and m.name.endswith(s)] for s in (_META, _DATA)
            )
            if len(meta) != 1 or len(data) != 1:
                raise ValueError(f"{path}: the archive must hold exactly one SigMF recording")
            description = _parse_metadata(archive.extractfile(meta[0]), path)
    except tarfile.TarError as error:
        raise ValueError(f"{path}: not a SigMF archive, or a truncated one ({error})") from error
    file.seek(data[0].offset_data)
    return Recording(file, data[0].size, description, (), True)


@contextlib.contextmanager
def read_recording(path: str, sample_type: str | None = None) -> Iterator[Recording]:
    """Opens a recording; "-" is standard input. `sample_type` is for raw ones."""
    description = Description(sample_type_for(path, sample_type))
    base = path.removesuffix(_META).removesuffix(_DATA)
    if base != path or (not os.path.exists(path) and os.path.exists(base + _META)):
        with open(base + _META, "rb") as meta:
            description = _parse_metadata(meta, base + _META)
        path = base + _DATA
    with open_input(path) as file:
        if path.endswith(_ARCHIVE):
            yield _read_archive(file, path)
        else:
            yield Recording(
                file, os.path.getsize(path) if os.path.isfile(path) else None, description, (), path.endswith(_DATA)
            )


def _tar_header(name: str, size: int) -> bytes:
    entry = tarfile.TarInfo(name)
    entry.size = size
    return entry.tobuf(tarfile.GNU_FORMAT)  # its length does not depend on the size


@contextlib.contextmanager
def write_recording(path: str, description: Description) -> Iterator[Output]:
    """Gives the file for the samples. The recording appears if the block ends without an error."""
    base = path.removesuffix(_META).removesuffix(_DATA)
    with Output(path if base == path else base + _DATA) as output:
        if path.endswith(_ARCHIVE):
            name = f"{Path(path).stem}/{Path(path).stem}"
            meta = _metadata(description)
            output.write(
                _tar_header(name + _META, len(meta)) + meta + bytes(-len(meta) % tarfile.BLOCKSIZE)
            )
            header = output.file.tell()
            output.write(_tar_header(name + _DATA, 0))
            start = output.file.tell()
            yield output
            size = output.file.tell() - start
            output.write(bytes(-size % tarfile.BLOCKSIZE + 2 * tarfile.BLOCKSIZE))
            output.write_at(header, _tar_header(name + _DATA, size))
            output.commit()
        elif base != path:
            with Output(base + _META) as meta_output:
                meta_output.write(_metadata(description))
                yield output
                output.commit()
                meta_output.commit()
        else:
            yield output
            output.commit()
