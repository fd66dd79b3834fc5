# SPDX-License-Identifier: GPL-3.0-or-later
"""Opening a recording of any format."""

from __future__ import annotations

import contextlib
import os
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from typing import BinaryIO, cast

from ..support.files import open_input
from . import foreign, names, sigmf_archive, sigmf_pair, wav
from .recording import Contents, Description, Recording
from .relay import Relay
from .sample_types import SampleType, sample_type_name
from .sources import FileBytes, Source, source_for


def _raw(source: Source, path: str, given: str | None) -> Contents:
    if not given and (kind := foreign.looks_like(source.head())):
        raise ValueError(
            f"not an IQ recording: it looks like {kind}. If it is raw samples after all, give "
            "their type with --format"
        )
    notes: tuple[str, ...] = ()
    if names.is_wav(path):
        notes, path = ("there is no WAV header, so the file is read as raw samples",), ""
    description = Description(names.sample_type_for(path, given))
    return Contents(
        description, source.pieces, source.size, source.seekable, source.place(0), notes, False
    )


def _whole_file(source: Source, stack: contextlib.ExitStack) -> BinaryIO:
    """An archive is read by position, so one from a pipe goes to a temporary file."""
    place = source.place(0)
    if place and place[1] == 0:
        return place[0]
    file = stack.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
    file.writelines(source.pieces())
    file.flush()
    return cast(BinaryIO, file)


def _contents(
    path: str, name: str, given: str | None, timeout: float | None, stack: contextlib.ExitStack
) -> Contents:
    suffix = names.split_suffix(path)[1]
    if path != "-" and os.path.isdir(path):
        raise ValueError("not an IQ recording: it is a directory")
    if suffix == names.COLLECTION:
        raise ValueError("SigMF collections are not supported; name one of its recordings")
    if pair := sigmf_pair.locate(path):
        metadata, data_path = pair
        dataset = source_for(stack.enter_context(open_input(data_path)))
        return sigmf_pair.read(metadata, dataset, name)

    source = source_for(stack.enter_context(open_input(path)), timeout)
    head = source.head()
    if foreign.starts_with(wav.SIGNATURE, head):
        return wav.read(source)
    if packing := sigmf_archive.packing_of(head) or names.ARCHIVES.get(suffix):
        file = _whole_file(source, stack)
        try:
            return sigmf_archive.read(file, packing, name)
        except sigmf_archive.NoRecordingError:
            if suffix or not given:
                raise
        source = FileBytes(file, 0)
    return _raw(source, path, given)


def _with_name_facts(description: Description, path: str) -> Description:
    rate, frequency = names.rate_and_frequency(path)
    stored = description.frequency
    if frequency is None or stored not in (None, frequency % wav.SIZE_MODULUS):
        frequency = stored  # unless it is the name's, wrapped around in WAV's 32 bits
    return replace(description, sample_rate=description.sample_rate or rate, frequency=frequency)


@contextlib.contextmanager
def read_recording(
    path: str, sample_type: str | None = None, timeout: float | None = None
) -> Iterator[Recording]:
    """Opens a recording; "-" is standard input.

    Args:
        sample_type: for raw samples. With it, no file is refused for looking like something else.
        timeout: how many seconds a pipe may be silent before its format is known.

    Raises:
        ValueError: for what is no IQ recording, is damaged or is not supported.
        TimeoutError: after `timeout`.
    """
    name = "standard input" if path == "-" else path
    given = sample_type_name(sample_type) if sample_type else None
    with contextlib.ExitStack() as stack:
        try:
            contents = _contents(path, name, given, timeout, stack)
        except ValueError as error:
            raise ValueError(f"{name}: {error}") from error
        notes, found = contents.notes, contents.description.sample_type
        if given and contents.type_is_certain:
            same = SampleType(given).sigmf_name == found.sigmf_name
            notes += (
                f"--format is unused: the recording gives its own type, {found.name}"
                + ("" if same else f", not {given}"),
            )
        if contents.place:
            file, position = contents.place
            file.seek(position)
        else:
            file = cast(BinaryIO, stack.enter_context(Relay(contents.chunks)))
        yield Recording(
            file,
            contents.size,
            _with_name_facts(contents.description, path),
            notes,
            contents.type_is_certain,
            contents.seekable,
            contents.chunks,
        )
