# SPDX-License-Identifier: GPL-3.0-or-later
"""Recognising files that are no recordings.

Any bytes are valid samples, so each signature is long enough, or checked deeply enough, that
samples do not meet it by chance.
"""

from __future__ import annotations

import codecs
import re

GZIP = rb"\x1f\x8b\x08[\x00-\x1f]....[\x00\x02\x04][\x00-\x13\xff]"
XZ = rb"\xfd7zXZ\x00"
ZIP = rb"PK(?:\x03\x04.[\x00-\x14]|\x05\x06\x00{4})"
TAR = rb".{257}ustar(?:\x0000|  \x00)"

_UNPACK = " (if it holds a recording, unpack it first)"
_SIGNATURES = {
    "a JPEG picture": rb"\xff\xd8\xff(?:[\xe0-\xef\xfe]..[A-Za-z][ -~]{3}|\xdb\x00[\x43\x84]\x00)",
    "a PNG picture": rb"\x89PNG\r\n\x1a\n",
    "a GIF picture": rb"GIF8[79]a",
    "a TIFF picture": rb"II\*\x00\x08\x00\x00\x00|MM\x00\*\x00\x00\x00\x08",
    "a BMP picture": rb"BM....\x00{4}..\x00\x00[\x0c\x28\x6c\x7c]\x00{3}",
    "a WebP picture": rb"RIFF....WEBP",
    "a PDF document": rb"%PDF-\d\.\d",
    "an Office document": rb"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1",
    "an ELF program": rb"\x7fELF[\x01\x02][\x01\x02]\x01",
    "a Windows program": rb"MZ.{62,126}This program",
    "MP3 audio": rb"ID3[\x02-\x04]\x00.[\x00-\x7f]{4}[A-Z\x00]",
    "FLAC audio": rb"fLaC[\x00\x80]\x00\x00\x22",
    "Ogg audio or video": rb"OggS\x00\x02",
    "AIFF audio": rb"FORM....AIF[FC]",
    "Wave64 audio (convert it to WAV or RF64)": rb"riff\x2e\x91\xcf\x11",
    "an AVI video": rb"RIFF....AVI ",
    "an MP4 or QuickTime file": rb"\x00\x00\x00.ftyp",
    "a Matroska or WebM video": rb"\x1a\x45\xdf\xa3.{1,8}\x42\x86",
    "a NumPy array (save it with tofile)": rb"\x93NUMPY",
    "an HDF5 file": rb"\x89HDF\r\n\x1a\n",
    "a MATLAB file": rb"MATLAB \d\.\d MAT-file",
    "an SQLite database": rb"SQLite format 3\x00",
    "a packet capture": rb"\xd4\xc3\xb2\xa1\x02\x00|\n\r\r\n....\x4d\x3c\x2b\x1a",
    "a gzip file" + _UNPACK: GZIP,
    "an xz file" + _UNPACK: XZ,
    "a bzip2 file" + _UNPACK: rb"BZh[1-9]1AY&SY",
    "a Zstandard file" + _UNPACK: rb"\x28\xb5\x2f\xfd",
    "a zip archive" + _UNPACK: ZIP,
    "a tar archive" + _UNPACK: TAR,
    "a 7-Zip archive" + _UNPACK: rb"7z\xbc\xaf\x27\x1c",
    "a RAR archive" + _UNPACK: rb"Rar!\x1a\x07",
}

_MP3_KILOBITS = (0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 0)
_MP3_RATES = (44100, 48000, 32000, 0)
_MP3_FRAME_SAMPLES = 1152
_MP3_FRAMES = 3

_MIN_TEXT = 12
_CONTROL = re.compile(r"[\x00-\x08\x0b\x0e-\x1a\x1c-\x1f\x7f]")


def starts_with(signature: bytes, head: bytes) -> bool:
    return re.match(signature, head, re.DOTALL) is not None


def _is_untagged_mp3(head: bytes) -> bool:
    """Whether MPEG-1 layer III headers follow each other at the distances that they state."""
    position = 0
    for _ in range(_MP3_FRAMES):
        if not starts_with(rb"\xff[\xfa\xfb].", head[position:]):
            return False
        fields = head[position + 2]
        kilobits, rate = _MP3_KILOBITS[fields >> 4], _MP3_RATES[fields >> 2 & 3]
        if not kilobits or not rate:
            return False
        position += _MP3_FRAME_SAMPLES * kilobits * 1000 // (8 * rate) + (fields >> 1 & 1)
    return True


def _is_text(head: bytes) -> bool:
    """Quiet 8-bit samples can all be printable, but they do not form words."""
    is_wide = head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    text = head.decode("utf-16" if is_wide else "utf-8", "replace")
    if len(text) < _MIN_TEXT or _CONTROL.search(text):
        return False
    if min(len(set(text[0::2])), len(set(text[1::2]))) <= 2:  # high bytes of quiet 16-bit samples
        return False
    undecodable = text.count("\ufffd") / len(text)  # a legacy code page has a few
    separators = sum(map(text.count, ' \t\n"')) / len(text)
    letters = sum(map(str.isalnum, text)) / len(text)
    return undecodable < 0.1 and separators > 0.01 and letters > 0.25


def looks_like(head: bytes) -> str | None:
    """What a file that starts with `head` is, like "a PNG picture"; None if it may be samples."""
    for kind, signature in _SIGNATURES.items():
        if starts_with(signature, head):
            return kind
    if _is_untagged_mp3(head):
        return "MP3 audio"
    if _is_text(head):
        return "SigMF metadata (name it *.sigmf-meta)" if b'"core:datatype"' in head else "text"
    return None
