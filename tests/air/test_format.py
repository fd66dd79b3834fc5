# SPDX-License-Identifier: GPL-3.0-or-later
"""docs/air-format.md, implemented again from its text, against the modem."""

import hashlib
import re
import zlib

import numpy as np
import pytest
from gnuradio import ssbmd
from gnuradio.filter import firdes
from scipy import signal
from support import DATA, ROOT, command
from support.air_format import body, header_and_data, qpsk, sequence
from support.radio import payload, receive, transmit

MODE = ssbmd.Mode("pas-short-2.00")


def frame(number, body, **fields):
    header, data = header_and_data(MODE, number, body, **fields)
    preamble = (1 - 2.0 * sequence(0x20ADA4, 128)) * np.exp(
        1j * np.pi * (0.25 + np.arange(128) / 2)
    )
    runs = np.split(data, range(50, len(data), 50))
    pilots = qpsk(sequence(0x35A9C3, 2 * len(runs)))
    return np.concatenate([preamble[:64], header, preamble[64:], *map(np.append, runs, pilots)])


def shaped(*frames):
    pulse = np.array(firdes.root_raised_cosine(2, 2, 1, 0.2, 65))
    return 0.2 * signal.upfirdn(pulse, np.concatenate(frames), 2)


def test_the_transmitter_follows_the_specification():
    size = ssbmd.air_frame_bytes(MODE)
    data = payload(2, MODE)[: size + 5]
    expected = shaped(
        frame(0, body(data[:size], flags=1)), frame(1, body(data[size:], offset=size))
    )
    np.testing.assert_allclose(transmit(data, MODE)[: len(expected)], expected, atol=2e-3)


@pytest.mark.parametrize(
    "bad",
    [
        frame(7, body(b"x", length=65535)),
        frame(7, body(b"x", length=ssbmd.air_frame_bytes(MODE) + 1)),
        frame(7, body(b"x", flags=0x03)),
        frame(7, body(b"x"), version=2),
        frame(7, body(b"x"), mode_number=127),
        frame(7, body(b"x"), mode_number=ssbmd.air_number("pas-0.50")),
    ],
    ids=["huge length", "long", "kind", "version", "unknown mode", "a long frame's number"],
)
def test_a_frame_with_good_checksums_and_an_impossible_field_is_dropped(bad):
    result = receive(shaped(bad, frame(8, body(b"next"))))
    assert (result.data, result.totals["frames_bad"]) == (b"next", 1)


def test_impossible_segments_are_dropped():
    segments = [b"\xff\xffshort", b"\xc0", b"\x40\x03end", b"\xc0\x02ok"]
    assert (
        receive(shaped(*(frame(n, body(data, flags=2)) for n, data in enumerate(segments)))).data
        == b"ok"
    )


def test_the_sequence_number_wraps():
    totals = receive(
        shaped(*(frame(number, body(b"", flags=0)) for number in (65534, 65535, 1)))
    ).totals
    assert (totals["frames_good"], totals["frames_missing"]) == (3, 1)


def test_the_overhead_of_ss_bmd():
    assert (
        1 - 8 * ssbmd.air_frame_bytes("ss-bmd") / (4 * ssbmd.air_frame_symbols("ss-bmd")) <= 0.045
    )


def test_the_trailer_follows_the_specification():
    data = b"a small file"
    trailer = b"\1" + len(data).to_bytes(8, "big") + hashlib.sha256(data).digest()
    expected = shaped(frame(0, body(data) + trailer))
    np.testing.assert_allclose(
        transmit(data, MODE, digest=True)[: len(expected)], expected, atol=2e-3
    )
    wrong_length = trailer[:8] + b"\7" + trailer[9:]
    assert receive(shaped(frame(0, body(data) + wrong_length))).data == b""


@pytest.mark.parametrize(("name", "digest"), [("golden-v1", False), ("golden-v1-digest", True)])
def test_the_golden_recordings_of_version_1(scratch, name, digest):
    text = (DATA / "golden-v1.txt").read_bytes()
    messages = command("rx", DATA / f"{name}.sigmf-meta", "--output", "out").stderr
    assert ((scratch / "out").read_bytes(), "digest" in messages) == (text, digest)
    new = transmit(text, stream_id=zlib.crc32(text) & 0xFFFF, digest=digest)
    golden = np.fromfile(DATA / f"{name}.sigmf-data", np.int8)
    assert abs(127 * new.view(np.float32) - golden).max() <= 1


def test_the_docs_define_every_preset():
    page = (ROOT / "docs/preset-definitions.md").read_text()
    rows = re.findall(
        r"^\| (\d+) \| `(.*?)` \| (\d+) \| `(.*?)`(.*?) \| (.*?) \| (.*?) \|$", page, re.M
    )
    assert len(rows) == len(ssbmd.Mode.presets())
    for number, name, ask, code, bch, levels, matchers in rows:
        entries = [list(map(int, re.findall(r"\d+", part))) for part in matchers.split(";") if part]
        fields = {"ask": int(ask), "code": code, "bch": bool(bch), "coset": levels == "coset"}
        fields["matchers"] = [
            {"kind": "ccdm", "input_bits": bits, "composition": counts} for bits, *counts in entries
        ]
        runs = re.findall(r"(\d)(?:\^(\d+))?", levels)
        fields["levels"] = [int(level) for level, count in runs for _ in range(int(count or 1))]
        mode = ssbmd.Mode.from_dict(fields)
        assert (mode, ssbmd.air_number(mode)) == (ssbmd.Mode(name), int(number))


def number_by_the_docs(fields):
    def listed(items):
        return [len(items), *(items.encode() if isinstance(items, str) else items)]

    words = [fields["ask"], int(fields["bch"]), fields.get("seed", 0)]
    words += listed("".join(f"{line}\n" for line in fields.get("code_table", [])) or fields["code"])
    words += listed(fields.get("interleaver", "coset")) + listed(fields.get("levels", []))
    for entry in fields["matchers"]:
        counts = entry.get("composition") or entry.get("weights")
        words += listed(entry["kind"]) + listed(
            counts or [entry["amplitudes"], entry["max_energy"]]
        )
        words += [entry.get("length") or sum(counts), entry["input_bits"]]
    return 128 + zlib.crc32(np.array(words, "<u4").tobytes()) % 128


def test_the_docs_define_a_custom_modes_number():
    table = ssbmd.LdpcCode("s2-short-3/4").table().replace("16200 11880\n", "16200 11880\n1 ", 1)
    modes = [
        ssbmd.Mode(DATA / "mode-v1-ess.json"),
        ssbmd.Mode(DATA / "mode-v1-arithmetic.json"),
        ssbmd.Mode("uniform-bicm").replace(interleaver="random", seed=77),
        ssbmd.Mode("coset-short-2.00").replace(bch=True),
        ssbmd.Mode.from_dict({"ask": 4, "code": ssbmd.LdpcCode.from_table(table), "matchers": []}),
    ]
    assert [number_by_the_docs(mode.to_dict()) for mode in modes] == list(
        map(ssbmd.air_number, modes)
    )
