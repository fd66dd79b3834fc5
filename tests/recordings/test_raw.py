# SPDX-License-Identifier: GPL-3.0-or-later
import bz2
import gzip
import io
import lzma
import os
import sys
import tarfile
import time
import zipfile
from pathlib import Path

import numpy as np
import pytest
from gnuradio.ssbmd.recordings import (
    Description,
    SampleType,
    foreign,
    read_recording,
    sample_type_for,
    sample_type_name,
    write_recording,
)
from hypothesis import given
from hypothesis import strategies as st
from support import DATA, ROOT, random_bytes

pytestmark = pytest.mark.timeout(30)
TYPES = ["cf32", "cf64", "ci32", "ci24", "ci16", "ci8", "cu8"]


@pytest.mark.parametrize(
    ("name", "stored", "expected"),
    [
        ("ci8", "7f81", 1 - 1j),
        ("cu8", "ff00", (1 - 1j) * 127.5 / 127),
        ("ci16", "ff7f 0180", 1 - 1j),
        ("ci16_be", "7fff 8001", 1 - 1j),
        ("ci24", "ffff7f 0000c0", 1 - 0.5j),
        ("ci24_be", "7fffff c00000", 1 - 0.5j),
        ("ci32", "ffffff7f 000000c0", 1 - 0.5j),
        ("cf32_be", "3f800000 bf000000", 1 - 0.5j),
    ],
)
def test_known_samples(name, stored, expected):
    raw, out = np.frombuffer(bytes.fromhex(stored), np.uint8), np.zeros(2, np.complex64)
    assert SampleType(name).decode(raw) == pytest.approx([expected])
    assert len(SampleType(name).decode(raw, out)) == 1
    assert out == pytest.approx([expected, 0])


@given(
    st.sampled_from(TYPES),
    st.sampled_from(["r.bin", "r.WAV", "r.SigMF-Meta", "r.sigmf", "r.sigmf.gz", "r.sigmf.zip"]),
    st.lists(st.tuples(st.floats(-1, 1, width=32), st.floats(-1, 1, width=32)), max_size=50),
)
def test_round_trips(tmp_path_factory, name, file_name, pairs):
    path = str(tmp_path_factory.mktemp("trip") / file_name)
    if name == "ci24" and "sigmf" in file_name.lower():
        name = "ci32"
    samples = np.array([(1, -1), *pairs], np.float32).view(np.complex64).ravel()
    sample_type = sample_type_for(path, name)
    with write_recording(path, Description(sample_type)) as output:
        output.write(sample_type.encode(samples))
    with read_recording(path, name if file_name == "r.bin" else None) as recording:
        raw = np.frombuffer(b"".join(recording.chunks()), np.uint8)
    decoded = recording.description.sample_type.decode(raw)
    np.testing.assert_allclose(decoded, samples, atol=max(1.5 / 2**sample_type.bits, 2e-7))
    assert not [entry for entry in os.listdir(Path(path).parent) if entry.startswith(".")]


@pytest.mark.parametrize(
    ("name", "extensions"),
    [
        ("cf32", "cf32 FC32 cfile raw iq bin dat complex"),
        ("cf64", "cf64"),
        ("ci16", "ci16 CS16 sc16 s16 complex32s"),
        ("ci8", "Cs8 s8 complex16s"),
        ("cu8", "CU8 u8 complex16u"),
    ],
)
def test_extensions(name, extensions):
    assert {sample_type_for(f"a.b/r.{e}", None).name for e in extensions.split()} == {name}


def test_names_of_types():
    assert [sample_type_name(t) for t in ("SC16", "cf32_LE", "cs16_be")] == [
        "ci16",
        "cf32",
        "ci16_be",
    ]
    assert sample_type_for("r.cs8", "CFILE").name == "cf32"
    with pytest.raises(ValueError, match="'rf32' is not one for complex samples"):
        sample_type_name("rf32")


@pytest.mark.parametrize(
    ("name", "rate", "frequency"),
    [
        ("gqrx_20260101_120000_433920000_2000000_fc.raw", 2e6, 433.92e6),
        ("SDRSharp_20260101_120000Z_433920000Hz_IQ.raw", None, 433.92e6),
        ("HDSDR_20260101_120000Z_7100kHz_RF.raw", None, 7.1e6),
        ("baseband_1090000000Hz_12-00-00_01-01-2026.raw", None, 1090e6),
        ("2026-01-01_12-00-00_2400000SPS_137100000Hz.cs16", 2.4e6, 137.1e6),
        ("g001_433.92M_250k.cu8", 250e3, 433.92e6),
        ("HackRF-20260101_120000-433_92MHz-2MSps-2MHz.complex16s", 2e6, 433.92e6),
        ("test_4sps_433MHz_200kHz.cf32", None, None),
        ("take_2.cf32", None, None),
    ],
)
def test_rate_and_frequency_in_a_name(load, name, rate, frequency):
    Path(name).write_bytes(bytes(8))
    recording, _ = load(name)
    assert (recording.description.sample_rate, recording.description.frequency) == (rate, frequency)
    assert not recording.type_is_certain


def test_a_pipe_gives_what_has_arrived_and_never_blocks():
    reader, writer = os.pipe()
    with pytest.raises(TimeoutError), read_recording(f"/dev/fd/{reader}", timeout=0.1):
        pass
    os.write(writer, bytes(101))
    with read_recording(f"/dev/fd/{reader}") as recording:
        assert (recording.size, recording.seekable) == (None, False)
        chunks, began = recording.chunks(), time.monotonic()
        assert (next(chunks), next(chunks)) == (bytes(101), b"")
        assert time.monotonic() - began < 5
        os.write(writer, b"abc")
        assert next(chunks) == b"abc"
        os.close(writer)
        assert list(chunks) == []
    os.close(reader)


def test_the_file_of_a_pipe_starts_at_the_first_sample():
    reader, writer = os.pipe()
    os.write(writer, random_bytes(9000))
    os.close(writer)
    with read_recording(f"/dev/fd/{reader}") as recording:
        assert recording.file.read() == random_bytes(9000)
    os.close(reader)


def test_large_files_come_in_pieces(scratch):
    Path("r.cf32").write_bytes(bytes(2_500_000))
    with read_recording("r.cf32") as recording:
        assert list(map(len, recording.chunks())) == [2**20, 2**20, 2_500_000 - 2**21]


def archive_of_text(kind):
    packed = io.BytesIO()
    if kind == "zip":
        with zipfile.ZipFile(packed, "w") as archive:
            archive.writestr("a.txt", "a")
    else:
        with tarfile.open(fileobj=packed, mode="w") as archive:
            archive.add(DATA / "golden-v1.txt", "a.txt")
    return packed.getvalue()


PROSE = "Grüße aus dem Labor, wo die Messung seit gestern läuft.\r\n" * 3
FOREIGN = [
    ("text", (ROOT / "LICENSE").read_bytes()),
    *(("text", PROSE.encode(encoding)) for encoding in ("utf-8-sig", "utf-16", "cp1252")),
    ("text", b"0.125,-0.5\n" * 40),
    ("SigMF metadata", (DATA / "golden-v1.sigmf-meta").read_bytes()),
    ("PNG", (ROOT / "docs/images/fig1.png").read_bytes()),
    ("ELF", Path(sys.executable).read_bytes()[:9000]),
    ("JPEG", b"\xff\xd8\xff\xe0\x00\x10JFIF\x00" + random_bytes(99)),
    ("PDF", b"%PDF-1.7\n" + random_bytes(99)),
    ("MP3", b"ID3\x04\0\0\0\0\0\x23TSSE" + random_bytes(99)),
    ("MP3", (b"\xff\xfb\x90\x64" + random_bytes(413)) * 5),
    ("FLAC", b"fLaC\0\0\0\x22" + random_bytes(99)),
    ("Ogg", b"OggS\0\x02" + bytes(99)),
    ("gzip", gzip.compress(random_bytes(999), mtime=0)),
    ("xz", lzma.compress(random_bytes(999), preset=0)),
    ("bzip2", bz2.compress(random_bytes(999))),
    ("zip", archive_of_text("zip")),
    ("tar", archive_of_text("tar")),
]


@pytest.mark.parametrize(("kind", "content"), FOREIGN, ids=[kind for kind, _ in FOREIGN])
def test_other_files_are_named_unless_a_type_is_given(deliver, kind, content):
    with pytest.raises(ValueError, match=f"^r.cf32: not an IQ recording: .*{kind}"):
        deliver(content, name="r.cf32")
    assert deliver(content, "cu8")[1] == content


def test_a_directory(load):
    with pytest.raises(ValueError, match="not an IQ recording: it is a directory"):
        load(".")


def test_samples_are_never_refused():
    rng = np.random.default_rng(1)
    heads = [bytes([level]) * 4096 for level in range(256)]
    for name in TYPES:
        for level in 10 ** np.linspace(-4, 0, 25):
            for dc in (0, -0.03, 0.08, 0.25):
                noise = dc * (1 + 1j) + level * rng.standard_normal(4096).view(complex)
                heads.append(SampleType(name).encode(noise.astype(np.complex64))[:4096])
    for magic in (b"\x1f\x8b", b"\xff\xd8\xff", b"\xff\xfb", b"\xff\xfe", b"PK", b"MZ", b"ID3"):
        heads += [magic + head for head in heads[256:956:7]]
    assert [head[:16] for head in heads if foreign.looks_like(head)] == []
