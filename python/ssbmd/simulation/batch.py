# SPDX-License-Identifier: GPL-3.0-or-later
"""The unit of work. Its random numbers depend only on the seed, the SNR and its index."""

from __future__ import annotations

import threading
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..ssbmd_python import GaussianNoise, SoftDemapper
from ..theory import coset_labels, entropy, gray_labels
from .results import Point, Setup

#: Part of the result format: other batches would give other random numbers.
BATCH_FRAMES = 32
_local = threading.local()


@dataclass(frozen=True)
class Batch:
    """One entry for each frame."""

    bit_errors: NDArray[np.int64]
    ok: NDArray[np.bool_]
    overflowed: NDArray[np.bool_]
    iterations: NDArray[np.int32]
    bit_metric_rate: float  # of the first frame

    def add_to(self, point: Point, frame_bits: int, max_frames: int, max_errors: int) -> None:
        """Counts the frames that the point does not have yet, up to either limit."""
        for frame in range(point.frames % BATCH_FRAMES, BATCH_FRAMES):
            if point.frames >= max_frames or point.frame_errors >= max_errors:
                return
            wrong = bool(self.bit_errors[frame])
            point.frames += 1
            point.frame_errors += bool(wrong or not self.ok[frame] or self.overflowed[frame])
            point.bits += frame_bits
            point.bit_errors += int(self.bit_errors[frame])
            point.undetected_errors += bool(wrong and self.ok[frame])
            point.overflows += bool(self.overflowed[frame])
            point.iterations += int(self.iterations[frame])
            if frame == 0:
                point.metric_frames += 1
                point.metric_sum += self.bit_metric_rate


class _Link:
    """One thread's kernels."""

    def __init__(self, setup: Setup) -> None:
        self.setup = setup
        self.codec = setup.codec()
        self._demapper = SoftDemapper(setup.mode, setup.quantizer_bits, llr_limit=60)
        self._points = setup.mode.points.astype(np.float32)
        # A coset mode's rate takes its uncoded decisions to be right.
        labels = coset_labels if setup.mode.coset else gray_labels
        self._signs = 2 * labels(setup.mode.ask).T.astype(np.float32) - 1
        self._entropy = entropy(setup.mode.amplitude_distribution) + 1

    def bit_metric_rate(
        self, sent: NDArray[np.float32], received: NDArray[np.float32], noise_variance: float
    ) -> float:
        index = np.rint((sent - self._points[0]) / (self._points[1] - self._points[0])).astype(
            np.intp
        )
        against = self._demapper.demap(received, noise_variance)[0] * self._signs.take(
            index, axis=1
        ).reshape(-1)
        return self._entropy - float(np.log2(1 + np.exp(against)).sum()) / len(sent)


def run_batch(setup: Setup, snr_db: float, index: int) -> Batch:
    link: _Link | None = getattr(_local, "link", None)
    if link is None or link.setup != setup:
        link = _local.link = _Link(setup)
    generator = np.random.PCG64([setup.seed, round((snr_db + 100) * 1e6), index])
    frame_bits = setup.mode.data_bits
    noise = GaussianNoise(int(generator.random_raw()))
    words = generator.random_raw((BATCH_FRAMES, -(-frame_bits // 64)))
    variance = 10 ** (-snr_db / 10)
    parts = []
    for start in range(0, BATCH_FRAMES, 4):  # a few frames at a time stay in the cache
        bits = np.unpackbits(words[start : start + 4].view(np.uint8), axis=1, count=frame_bits)
        sent, fits = link.codec.encode(bits, return_ok=True)
        received = noise.add(sent, variance)
        decoded = link.codec.decode(received, variance)
        if start == 0:
            rate = link.bit_metric_rate(sent[0], received[0], variance)
        parts.append(
            (
                [np.count_nonzero(row) for row in decoded.bits ^ bits],
                decoded.ok,
                ~fits,
                decoded.iterations,
            )
        )
    bit_errors, ok, overflowed, iterations = (
        np.concatenate(column) for column in zip(*parts, strict=True)
    )
    return Batch(bit_errors, ok, overflowed, iterations, rate)
