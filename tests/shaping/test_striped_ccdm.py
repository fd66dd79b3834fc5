# SPDX-License-Identifier: GPL-3.0-or-later
"""The mapping of long blocks, against the steps in docs/matchers.md."""

import itertools
import math

import numpy as np
import pytest
from gnuradio import ssbmd
from hypothesis import given
from hypothesis import strategies as st
from support import random_bits


class Coder:
    def __init__(self, bits, digit, radix):
        self.bits = itertools.chain(map(int, bits), itertools.repeat(0))
        self.start, self.end, self.x = 0, radix, digit
        self.refill()

    def refill(self):
        self.start, self.end, self.x = 0, self.end - self.start, self.x - self.start
        while self.end < 2**49:
            self.end, self.x = 2 * self.end, 2 * self.x + next(self.bits)

    def pick(self, parts):
        for value, width in parts:
            if self.x < self.start + width:
                self.end = min(self.end, self.start + width)
                self.refill()
                return value
            self.start += width
        raise AssertionError("the parts do not cover the interval")


class Factorials:
    def __init__(self, largest):
        self.table = [(1.0, 0)]
        for n in range(1, largest + 1):
            mantissa, shift = math.frexp(self.table[-1][0] * n)
            self.table.append((mantissa, self.table[-1][1] + shift))

    def choose(self, n, k):
        (a, i), (b, j), (c, m) = self.table[n], self.table[k], self.table[n - k]
        return a / (b * c), i - j - m


def hypergeometric_parts(factorials, width, total, marked, draws):
    low = high = (draws + 1) * (marked + 1) // (total + 2)
    (a, i), (b, j), (c, m) = (
        factorials.choose(marked, low),
        factorials.choose(total - marked, draws - low),
        factorials.choose(total, draws),
    )
    upper = lower = math.ldexp(a * b / c, i + j - m) * (1 + 2**-24) * width
    yield low, int(upper)
    spare = total - marked - draws
    while True:
        upper *= (marked - high) * (draws - high) / ((high + 1) * (spare + high + 1))
        lower *= low * (spare + low) / ((marked - low + 1) * (draws - low + 1))
        high, low = high + 1, low - 1
        yield high, int(upper)
        yield low, int(lower)


def deal(dealer, factorials, left, length):
    counts = []
    for kind, marked in enumerate(left):
        total, draws = sum(left[kind:]), length - sum(counts)
        count = max(draws - (total - marked), 0)
        if count < min(draws, marked):
            count = dealer.pick(hypergeometric_parts(factorials, dealer.end, total, marked, draws))
        counts.append(count)
    return counts


def match_by_the_docs(composition, bits):
    n, end = sum(composition), ssbmd.Ccdm.capacity(composition)
    dealer, factorials, left = Coder(bits, 0, 1), Factorials(n), list(composition)
    urns = []
    for stripe in range(16):
        urns.append(deal(dealer, factorials, left, len(range(stripe, n, 16))))
        left = [a - b for a, b in zip(left, urns[-1], strict=True)]
    loss = math.prod(1 - t / 2**31 for t in range(1, n // 16 + 2))
    coders = []
    for urn in urns:
        mantissa, exponent = factorials.table[sum(urn)]
        mantissa *= loss
        for count in urn:
            mantissa /= factorials.table[count][0]
            exponent -= factorials.table[count][1]
        share = max(exponent + math.frexp(mantissa)[1] - 20, 0)
        radix = max(int(math.ldexp(mantissa, exponent - share)), 1)
        unit = dealer.end // radix + 1
        digit = dealer.x // unit
        dealer.start = digit * unit
        dealer.pick([(digit, unit)])
        end -= share
        coders.append(Coder(bits[end:], digit, radix))
    symbols = []
    while len(symbols) < n:
        for coder, urn in list(zip(coders, urns, strict=True))[: n - len(symbols)]:
            unit = (coder.end - coder.start) * (1 / sum(urn))
            borders = [
                int(unit * up_to + (coder.start + 2.0**52)) - 2**52
                for up_to in itertools.accumulate(urn, initial=0)
            ]
            kind = sum(border <= coder.x for border in borders[1:])
            coder.start, coder.end = borders[kind : kind + 2]
            urn[kind] -= 1
            symbols.append(kind)
        if min(coder.end - coder.start for coder in coders) < 2**32:
            for coder in coders:
                coder.refill()
    return symbols


@pytest.mark.parametrize(
    "counts", [[1200, 700, 300, 104], [2040, 9], [900, 0, 600, 400, 200, 80, 3, 1]]
)
def test_the_docs_define_the_mapping(counts, instruction_set):
    matcher = ssbmd.Ccdm(counts)
    bits = random_bits(3, matcher.input_bits)
    bits[0], bits[1] = 0, 1
    assert matcher.match(bits).tolist() == [match_by_the_docs(counts, row) for row in bits]


@pytest.mark.parametrize("kinds", [2, 4, 5, 8, 9, 12, 13, 16, 17, 24, 25, 32])
def test_every_size_of_alphabet_comes_back(kinds, instruction_set):
    matcher = ssbmd.Ccdm([3000 // (kind + 1) for kind in range(kinds)])
    bits = random_bits(3, matcher.input_bits)
    result = matcher.dematch(matcher.match(bits))
    assert result.ok.all()
    assert np.array_equal(result.bits, bits)


@given(
    st.lists(st.integers(0, 5) | st.integers(0, 3000), max_size=31),
    st.integers(2048, 9000),
    st.integers(0, 2) | st.integers(0, 9000),
    st.integers(0, 99),
)
def test_round_trip(others, most, unused_bits, seed):
    counts = np.roll([most, *others], seed).tolist()
    exact = (math.lgamma(sum(counts) + 1) - sum(math.lgamma(c + 1) for c in counts)) / math.log(2)
    capacity = ssbmd.Ccdm.capacity(counts)
    assert exact - 1.21 <= capacity <= exact + 1e-9
    matcher = ssbmd.Ccdm(counts, max(capacity - unused_bits, 0))
    bits = random_bits(5, matcher.input_bits, seed=seed)
    bits[0], bits[1], bits[2, :500], bits[3, 500:] = 0, 1, 1, 1
    symbols = matcher.match(bits)
    result = matcher.dematch(symbols)
    assert result.ok.all()
    assert np.array_equal(result.bits, bits)
    assert all(np.bincount(row, minlength=len(counts)).tolist() == counts for row in symbols)


def test_exactly_the_matched_sequences_are_accepted():
    matcher = ssbmd.Ccdm([2999, 1])
    sequences = np.eye(3000, dtype=np.uint8)
    result = matcher.dematch(sequences)
    assert result.ok.sum() == 2**matcher.input_bits == 2048
    assert np.array_equal(matcher.match(result.bits[result.ok]), sequences[result.ok])


def test_a_shuffled_block_is_accepted_as_often_as_it_is_made(instruction_set):
    counts = [1500, 700, 300, 57]
    matcher = ssbmd.Ccdm(counts)
    ordered = np.repeat(np.arange(4, dtype=np.uint8), counts)
    sequences = np.random.default_rng(1).permuted(np.tile(ordered, (1000, 1)), axis=1)
    sequences[0] = ordered.take(np.argsort(np.argsort(np.arange(2557) % 16)))  # pure stripes
    result = matcher.dematch(sequences)
    assert not result.ok[0]
    assert np.array_equal(matcher.match(result.bits[result.ok]), sequences[result.ok])
    possible = math.factorial(2557) // math.prod(map(math.factorial, counts))
    assert result.ok.mean() == pytest.approx(2**matcher.input_bits / possible, abs=0.05)
