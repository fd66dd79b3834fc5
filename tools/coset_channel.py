# SPDX-License-Identifier: GPL-3.0-or-later
"""The channel that a coset mode's code sees, without the cost of a matcher and a demapper.

Point i of the constellation has the Gray label (g1, g0) of i mod 4. The codeword is all g0, then
all g1. The amplitudes follow the Maxwell-Boltzmann distribution that carries the rate once a
constant-composition matcher has taken its share.
"""

from __future__ import annotations

import functools
from dataclasses import dataclass

import numpy as np
from gnuradio.ssbmd import LdpcCode, LdpcDecoder, theory
from numpy.typing import NDArray
from scipy import optimize, special

Floats = NDArray[np.float64]
Llrs = NDArray[np.float32]

ITERATIONS = 100
POOL_SYMBOLS = 2**18
BATCH_FRAMES = 8
_GRID = np.linspace(-7, 7, 561)  # noise, in standard deviations


def ask_size(rate: float) -> int:
    return 8 if rate < 1.7 else 16 if rate < 2.7 else 32 if rate < 3.7 else 64


@functools.cache
def point_distribution(n: int, k: int, rate: float) -> Floats:
    """rate = log2(multinomial of the composition) / symbols + the data's share of g1."""
    symbols = n // 2
    points = np.arange(1 - ask_size(rate), ask_size(rate), 2)

    def distribution(log_nu: float) -> Floats:
        return np.asarray(special.softmax(-np.exp(log_nu) * points**2))

    def surplus(log_nu: float) -> float:
        counts = 2 * symbols * distribution(log_nu)[points > 0]
        nats = special.gammaln(symbols + 1) - special.gammaln(counts + 1).sum()
        return float((nats / np.log(2) + k - symbols) / symbols - rate)

    return distribution(optimize.brentq(surplus, -12, 0))


@dataclass(frozen=True)
class CosetChannel:
    n: int
    k: int
    rate: float  #: data bits a real symbol
    gap_db: float  #: the SNR above Shannon's limit

    @functools.cached_property
    def _llrs(self) -> Floats:
        """[level, sent point, noise on _GRID], positive where they favour the bit that was sent."""
        prior = point_distribution(self.n, self.k, self.rate)
        index = np.arange(len(prior))
        points = 2.0 * index + 1 - len(prior)
        snr = 10 ** ((theory.shannon_snr_db(self.rate) + self.gap_db) / 10)
        points *= np.sqrt(snr / (prior @ points**2))  # in standard deviations of the noise
        received = np.arange(points[0] + _GRID[0], points[-1] + _GRID[-1], 0.02)
        joint = prior * np.exp(-((received[:, None] - points) ** 2) / 2) + 1e-300
        levels = []
        for bits in ((index ^ index >> 1) & 1, index >> 1 & 1):
            llr = np.log(joint @ (1 - bits) / (joint @ bits))
            levels.append(
                np.interp(points[:, None] + _GRID, received, llr) * (1 - 2 * bits)[:, None]
            )
        return np.array(levels)

    def entropies(self) -> Floats:
        """H(g0|Y) and H(g1|Y)."""
        prior = point_distribution(self.n, self.k, self.rate)
        bits = np.logaddexp(0, -self._llrs) / np.log(2)
        return np.asarray(bits @ special.softmax(-(_GRID**2) / 2) @ prior)

    @functools.cached_property
    def pool(self) -> Llrs:
        """[level, symbol]. The noise runs through its quantiles, so that the pool has no bias."""
        prior = point_distribution(self.n, self.k, self.rate)
        counts = np.diff(np.round(np.cumsum(prior) * POOL_SYMBOLS), prepend=0).astype(int)
        offsets = np.random.default_rng(0).random(len(counts))
        parts = [
            [
                np.interp(special.ndtri((np.arange(count) + offset) / count), _GRID, llr)
                for count, offset, llr in zip(counts, offsets, level, strict=True)
            ]
            for level in self._llrs
        ]
        return np.array([np.concatenate(level) for level in parts], np.float32)

    def frames(self, count: int, rng: np.random.Generator) -> Llrs:
        """LLRs [count, n] of the zero codeword."""
        llr = np.empty((count, 2, self.n // 2), np.float32)
        for frame in llr:
            drawn = rng.integers(POOL_SYMBOLS, size=self.n // 2)
            for level in (0, 1):
                self.pool[level].take(drawn, out=frame[level], mode="wrap")
        return llr.reshape(count, self.n)


@dataclass(frozen=True)
class Trial:
    frames: int
    errors: int
    mean_iterations: float


def simulate(
    code: LdpcCode, rate: float, gap_db: float, frames: int, seed: int = 0, give_up: bool = False
) -> Trial:
    """Sends one random codeword, since the decoder breaks ties in favour of 0."""
    channel = CosetChannel(code.n, code.k, rate, gap_db)
    rng = np.random.default_rng(seed)
    bits = rng.integers(2, size=(1, code.k), dtype=np.uint8)
    signs = 1 - 2 * code.encode(bits).astype(np.float32)
    decoder = LdpcDecoder(code, ITERATIONS, give_up=give_up)
    errors = iterations = 0
    for done in range(0, frames, BATCH_FRAMES):
        llr = channel.frames(min(BATCH_FRAMES, frames - done), rng)
        result = decoder.decode(np.multiply(llr, signs, out=llr))
        errors += int((~result.ok | (result.bits != bits).any(axis=1)).sum())
        iterations += int(result.iterations.sum())
    return Trial(frames, errors, iterations / frames)
