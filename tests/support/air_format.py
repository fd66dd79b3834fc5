# SPDX-License-Identifier: GPL-3.0-or-later
"""What the waveforms share in docs/air-format.md, implemented again from its text."""

import zlib

import numpy as np
from gnuradio import ssbmd


def sequence(seed, count):
    bits = [seed >> shift & 1 for shift in range(22, -1, -1)]
    for _ in range(count):
        bits.append(bits[-18] ^ bits[-23])
    return np.array(bits[23:], np.uint8)


def qpsk(bits):
    return (1 - 2.0 * bits).view(complex) / np.sqrt(2)


def bits_of(data):
    return np.unpackbits(np.frombuffer(data, np.uint8))


def header_and_data(mode, number, body, version=1, mode_number=None):
    fields = bytes([version, mode_number or ssbmd.air_number(mode)]) + number.to_bytes(2, "big")
    message = np.concatenate(
        [bits_of(fields + zlib.crc32(fields).to_bytes(4, "big")[2:])[4:], np.zeros(6, np.uint8)]
    )
    taps = [
        [generator >> shift & 1 for shift in range(6, -1, -1)]
        for generator in (0o175, 0o131, 0o135, 0o135, 0o147)
    ]
    coded = np.array([np.convolve(message, row)[:50] % 2 for row in taps]).T.ravel()
    header = qpsk(np.pad(coded, (0, 6)) ^ sequence(0x1D872B, 256))

    body = body.ljust(mode.data_bits // 8 - 4, b"\0")
    bits = bits_of(body + zlib.crc32(fields + body).to_bytes(4, "big"))
    bits ^= sequence(0x6B3E91, 8 * (number % 4096) + len(bits))[-len(bits) :]
    data = ssbmd.Codec(mode, complex=True).encode(np.pad(bits, (0, mode.data_bits % 8)))[0]
    return header, data


def body(data, flags=0x81, length=None, offset=0):
    return (
        bytes([flags])
        + (length or len(data)).to_bytes(2, "big")
        + bytes(2)
        + offset.to_bytes(5, "big")
        + data
    )
