# SPDX-License-Identifier: GPL-3.0-or-later
"""docs/ofdm-format.md, implemented again from its text, against the modem."""

import math
import zlib

import numpy as np
import pytest
from gnuradio import ssbmd
from support import DATA, command
from support.air_format import body, header_and_data, qpsk, sequence
from support.radio import payload, transmit

OFDM = ssbmd.Waveform.ofdm
SPS = 2


def used(size):
    return [k for k in range(-512, 512, 1024 // size) if k != -512 and abs(k) > 2]


def ofdm_symbol(subcarriers, cells, size, guard, length):
    """From its guard's start to the end of its fading out."""
    time = np.arange(-guard * SPS, (length + 16) * SPS) / SPS
    spectrum = np.zeros(1024 * SPS, complex)
    spectrum[subcarriers] = cells
    period = np.fft.ifft(spectrum, norm="forward") / math.sqrt(len(used(size)))
    ramps = np.minimum(time + guard, length + 16 - time).clip(0, 16)
    return period[(SPS * time).astype(int) % len(period)] * np.sin(np.pi * ramps / 32) ** 2


def frame(mode, data):
    header, symbols = header_and_data(mode, 0, body(data))
    preamble = np.stack([qpsk(sequence(0x1C5E72, 256)), header], axis=1).ravel()
    preamble[[0, 128]] = 0
    parts = [ofdm_symbol(list(range(-512, 512, 4)), preamble, 256, 224, 512)]

    count, sizes = len(symbols), []
    while (left := count + -(-count // 31) - sum(len(used(size)) for size in sizes)) > 0:
        sizes.append(next((size for size in (256, 512) if len(used(size)) >= left), 1024))
    cells = np.zeros(sum(len(used(size)) for size in sizes), complex)
    pilots = len(cells) - count
    is_pilot = np.diff(np.arange(len(cells) + 1) * pilots // len(cells)) > 0
    cells[is_pilot] = qpsk(sequence(0x35A9C3, 2 * pilots))
    step = next(s for s in range(618 * count // 1000, count) if math.gcd(s, count) == 1)
    cells[np.flatnonzero(~is_pilot)[np.arange(count) * step % count]] = symbols
    for size in sizes:
        own, cells = np.split(cells, [len(used(size))])
        parts.append(ofdm_symbol(used(size), own, size, 96, size))

    samples = parts[0]
    for part in parts[1:]:
        samples[-16 * SPS :] += part[: 16 * SPS]
        samples = np.append(samples, part[16 * SPS :])
    return samples


@pytest.mark.parametrize("name", ["pas-2.00", "pas-5.00", "pas-short-2.00", "pas-short-5.00"])
def test_the_transmitter_follows_the_specification(name):
    data = payload(1, name)[:100]
    expected = 0.2 * frame(ssbmd.Mode(name), data)
    assert len(expected) == SPS * (ssbmd.air_frame_symbols(name, OFDM) + 16)
    sent = transmit(data, name, waveform=OFDM)
    np.testing.assert_allclose(sent[: len(expected)], expected, atol=1e-5)


def test_the_golden_recording_of_version_1(scratch):
    text = (DATA / "golden-v1.txt").read_bytes()
    command("rx", DATA / "golden-ofdm-v1.sigmf-meta", "--output", "out")
    assert (scratch / "out").read_bytes() == text
    new = transmit(text, stream_id=zlib.crc32(text) & 0xFFFF, digest=True, waveform=OFDM)
    golden = np.fromfile(DATA / "golden-ofdm-v1.sigmf-data", np.int8)
    assert abs(127 * new.view(np.float32) - golden).max() <= 1
