# SPDX-License-Identifier: GPL-3.0-or-later
import hashlib
import io
import json
import subprocess
import tarfile
import zipfile
from pathlib import Path

import numpy as np
import pytest
from gnuradio.ssbmd import Mode
from gnuradio.ssbmd.recordings import Description, SampleType, read_recording, write_recording
from hypothesis import given
from hypothesis import strategies as st
from support import DATA, ROOT, random_bytes

pytestmark = pytest.mark.timeout(60)
BODY = random_bytes(40000)
ARCHIVES = ["r.sigmf", "r.sigmf.gz", "r.sigmf.xz", "r.sigmf.zip"]


def metadata(captures=(), **fields):
    core = {"datatype": "ci16_le", "version": "1.2.0"} | fields
    document = {
        "global": {f"core:{key}": value for key, value in core.items()},
        "captures": [{f"core:{key}": value for key, value in c.items()} for c in captures],
    }
    return json.dumps(document, ensure_ascii=False).encode()


def save(files):
    for name, content in files.items():
        Path(name).write_bytes(content)


def pack(name, files, tar_format=tarfile.PAX_FORMAT):
    packed, packing = io.BytesIO(), name.partition(".sigmf")[2].lstrip(".")
    if packing == "zip":
        with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
            for path, content in files.items():
                archive.writestr(path, content)
    else:
        with tarfile.open(fileobj=packed, mode=f"w:{packing}", format=tar_format) as archive:
            for path, content in files.items():
                entry = tarfile.TarInfo(path)
                entry.size = len(content)
                archive.addfile(entry, io.BytesIO(content))
    return packed.getvalue()


def write(name, **facts):
    with write_recording(name, Description(SampleType("ci16"), **facts)) as output:
        output.write(BODY)


def test_the_first_releases_recording(load):
    for suffix in ("", ".sigmf-meta", ".sigmf-data"):
        recording, content = load(DATA / f"golden-v1{suffix}")
        assert content == (DATA / "golden-v1.sigmf-data").read_bytes()
        assert (recording.description.sps, recording.description.mode) == (2, Mode("ss-bmd"))
        assert (recording.notes, recording.type_is_certain) == ((), True)


@pytest.mark.parametrize("name", ["r.sigmf-data", "R.SIGMF-META", *ARCHIVES, "R.SigMF.GZ"])
def test_the_description_travels(load, name):
    facts = {"sps": 4.8, "rolloff": 0.35, "sample_rate": 2.4e6, "frequency": 1e9, "offset": -0.1}
    write(name, mode=Mode("pas-1.00"), **facts)
    recording, content = load(name)
    assert content == BODY
    assert {key: getattr(recording.description, key) for key in facts} == facts
    assert recording.description.mode == Mode("pas-1.00")
    with read_recording(name) as recording:
        assert recording.file.read()[: recording.size] == BODY


def test_what_is_written_suits_the_first_release_and_posix(scratch):
    write("r.sigmf", sps=4.0, offset=0.0)
    assert Path("r.sigmf").read_bytes()[257:265] == b"ustar\x0000"
    subprocess.run(["tar", "xf", "r.sigmf"], check=True)
    fields = json.loads(Path("r/r.sigmf-meta").read_text())["global"]
    assert (repr(fields["ssbmd:sps"]), "ssbmd:offset" in fields) == ("4", False)
    assert fields["core:sha512"] == hashlib.sha512(BODY).hexdigest()
    assert Path("r/r.sigmf-data").read_bytes() == BODY


def test_with_the_sigmf_package(load):
    python = ROOT / "build/tools/bin/python3"
    if not python.with_name("sigmf_validate").exists():
        pytest.skip("the sigmf package is not installed")
    for name in ("r.sigmf-meta", *ARCHIVES):
        write(name, sps=2.5, sample_rate=1e6, frequency=1e8, offset=0.1)
    script = f"""
import sigmf
for name in {["r.sigmf-meta", *ARCHIVES]}:
    recording = sigmf.sigmffile.fromfile(name)
    recording.validate()
    recording.read_samples().astype("c8").tofile(name + ".read")
for name in {ARCHIVES}:
    sigmf.sigmffile.fromfile("r.sigmf-meta").tofile("thei" + name)
"""
    subprocess.run([python, "-c", script], check=True)
    for name in ("r.sigmf-meta", *ARCHIVES):
        parts = np.fromfile(name + ".read", np.float32)
        np.testing.assert_allclose(parts, np.frombuffer(BODY, "<i2") / 32768)
    for name in ARCHIVES:
        assert load("thei" + name)[1] == BODY


@given(
    st.lists(st.tuples(st.integers(0, 9), st.integers(0, 30)), min_size=1, max_size=5),
    st.integers(0, 9),
    st.sampled_from([0, 1000]),
    st.sampled_from(["r.sigmf-meta", "r.dat", *ARCHIVES[:2], ARCHIVES[3]]),
)
def test_headers_and_trailers_are_skipped(tmp_path_factory, segments, trailing, offset, name):
    captures, dataset, start = [], b"", 0
    for header, count in segments:
        captures.append({"sample_start": offset + start, "header_bytes": header})
        dataset += b"H" * header + BODY[4 * start : 4 * (start + count)]
        start += count
    dataset += b"T" * trailing
    digest = hashlib.sha512(dataset).hexdigest().upper()
    meta = metadata(
        captures, dataset="r.dat", trailing_bytes=trailing, offset=offset, sha512=digest
    )
    files, folder = {"r.dat": dataset, "r.sigmf-meta": meta}, tmp_path_factory.mktemp("dataset")
    files = {name: pack(name, files)} if name in ARCHIVES else files
    save({folder / path: content for path, content in files.items()})
    with read_recording(str(folder / name)) as recording:
        assert (b"".join(recording.chunks()), recording.size) == (BODY[: 4 * start], 4 * start)


@pytest.mark.parametrize("name", ARCHIVES)
def test_an_archive_is_known_by_its_content(deliver, name):
    files = {"a/._b.sigmf-meta": b"\0", "a/b.SIGMF-DATA": BODY, "a/b.sigmf-meta": metadata()}
    assert deliver(pack(name, files, tarfile.GNU_FORMAT))[1] == BODY


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_encodings(load, encoding):
    meta = metadata([{"sample_start": 0, "frequency": 1e8}], author="Jürgen", sample_rate=1e6)
    save({"r.Sigmf-Meta": meta.decode().encode(encoding), "r.sigmf-DATA": BODY})
    recording, content = load("r.sigmf-DATA")
    assert (recording.description.sample_rate, recording.description.frequency) == (1e6, 1e8)
    assert (content, bool(recording.notes)) == (BODY, encoding == "cp1252")


def test_notes(load):
    captures = [{"sample_start": 0, "frequency": 1e8}, {"sample_start": 9, "frequency": 2e8}]
    save({"r.sigmf-meta": metadata(captures, sample_rate="fast"), "r.sigmf-data": BODY})
    notes = "\n".join(load("r", "cu8")[0].notes)
    for words in ("different frequencies", "core:sample_rate is 'fast'", "--format is unused"):
        assert words in notes


def test_a_wrong_digest_is_raised_after_the_samples(scratch):
    write("r.sigmf-data")
    save({"r.sigmf-data": BODY[::-1]})
    with read_recording("r.sigmf-data") as recording:
        chunks = recording.chunks()
        assert next(chunks) == BODY[::-1]
        with pytest.raises(ValueError, match="do not match core:sha512"):
            next(chunks)


@pytest.mark.parametrize("name", ARCHIVES)
def test_damaged_archives(load, name):
    write(name)
    whole = Path(name).read_bytes()
    for damaged in (whole[:20000], whole[:20000] + bytes(9) + whole[20009:], whole[:30], b""):
        save({name: damaged})
        with pytest.raises(ValueError, match=f"^{name}: .*damaged"):
            load(name)


@pytest.mark.parametrize("name", ARCHIVES[1:])
def test_compression_is_checked_without_a_digest(load, name):
    whole = pack(name, {"r.sigmf-meta": metadata(), "r.sigmf-data": BODY})
    save({name: whole[:20000] + bytes(9) + whole[20009:]})
    with pytest.raises(ValueError, match="archive is damaged"):
        load(name)


@pytest.mark.parametrize(
    ("meta", "cause"),
    [
        (metadata(dataset="../r.dat"), "in the same folder"),
        (metadata(dataset="/r.dat"), "in the same folder"),
        (metadata(metadata_only=True), "no samples: core:metadata_only"),
        (metadata(num_channels=2), "2 channels"),
        (metadata(datatype="ri16_le"), "ri16_le"),
        (metadata(trailing_bytes=-1), "core:trailing_bytes is -1"),
        (metadata(sha512="abc"), "128 hexadecimal digits"),
        (metadata(extensions=[{"name": "x", "optional": False}]), "requires the extension 'x'"),
        (metadata([{"sample_start": 5, "header_bytes": 1}, {"sample_start": 0}]), "sorted"),
        ('{"a": "表"}'.encode("cp932"), "legacy code page"),
        (b"[]", "JSON objects"),
        (b'{"global": {}}', "lacks 'core:datatype'"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals(load, meta, cause):
    save({"r.sigmf-meta": meta, "r.sigmf": pack("r.sigmf", {"r.sigmf-meta": meta})})
    for name in ("r.sigmf-meta", "r.sigmf"):
        with pytest.raises(ValueError, match=f"^{name}: .*{cause}"):
            load(name)


def test_what_is_not_supported_is_named(load):
    save({"r.sigmf": pack("r.sigmf", {"a.sigmf-meta": metadata(), "b.sigmf-meta": metadata()})})
    with pytest.raises(ValueError, match="several recordings"):
        load("r.sigmf")
    with pytest.raises(ValueError, match="collections"):
        load("r.sigmf-collection")
    for name in ("new.sigmf-meta", "new.sigmf.xz"):
        with (
            pytest.raises(ValueError, match="no 24-bit"),
            write_recording(name, Description(SampleType("ci24"))),
        ):
            pass
    assert [path.name for path in Path().iterdir()] == ["r.sigmf"]
