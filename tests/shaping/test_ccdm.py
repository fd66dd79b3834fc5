# SPDX-License-Identifier: GPL-3.0-or-later
import itertools
import math

import numpy as np
import pytest
from gnuradio import ssbmd
from hypothesis import given
from hypothesis import strategies as st
from support import random_bits

PAPER = [9520, 6930, 3582, 1568]


def log2_multinomial(counts):
    return (
        math.lgamma(sum(counts) + 1) - sum(math.lgamma(count + 1) for count in counts)
    ) / math.log(2)


@pytest.mark.parametrize(
    "counts",
    [[1], [1, 1], [4, 3], [7, 1], [3, 0, 2], [4, 2, 1, 1], [2, 2, 2, 2], [2, 1, 1, 1, 1], [1] * 6],
)
def test_exactly_the_matched_sequences_are_accepted(counts):
    matcher = ssbmd.Ccdm(counts)
    inputs = np.array(list(itertools.product([0, 1], repeat=matcher.input_bits)), np.uint8)
    matched = {
        bytes(symbols): bytes(bits)
        for symbols, bits in zip(matcher.match(inputs), inputs, strict=True)
    }
    assert len(matched) == len(inputs)
    sequences = np.array(
        list(itertools.product(range(len(counts) + 1), repeat=sum(counts))), np.uint8
    )
    result = matcher.dematch(sequences)
    assert {
        bytes(s): bytes(b)
        for s, b in zip(sequences[result.ok], result.bits[result.ok], strict=True)
    } == matched
    assert not result.bits[~result.ok].any()


@given(
    st.lists(st.integers(0, 400), min_size=1, max_size=32).filter(any),
    st.integers(0, 30),
    st.integers(0, 99),
)
def test_round_trip(counts, unused_bits, seed):
    capacity = ssbmd.Ccdm.capacity(counts)
    assert (
        log2_multinomial(counts) - (1.03 if sum(counts) < 2048 else 1.21)
        <= capacity
        <= log2_multinomial(counts) + 1e-9
    )
    matcher = ssbmd.Ccdm(counts, max(capacity - unused_bits, 0))
    bits = random_bits(4, matcher.input_bits, seed=seed)
    bits[0], bits[1] = 0, 1
    symbols = matcher.match(bits)
    result = matcher.dematch(symbols)
    assert result.ok.all()
    assert np.array_equal(result.bits, bits)
    assert all(np.bincount(row, minlength=len(counts)).tolist() == counts for row in symbols)


@pytest.mark.parametrize(
    "counts",
    [
        PAPER,
        [21599, 1],
        [1, 1, 1, 65532],
        [150000, 75000, 25000, 12144],
        [600000, 300000, 100000, 48576],
    ],
)
def test_long_blocks_with_runs_of_equal_bits(counts):
    matcher = ssbmd.Ccdm(counts)
    assert matcher.input_bits > log2_multinomial(counts) - 16
    half = np.arange(matcher.input_bits) < matcher.input_bits // 2
    bits = np.array(
        [half, ~half, half & False, half | True, half & random_bits(matcher.input_bits)], np.uint8
    )
    result = matcher.dematch(matcher.match(bits))
    assert result.ok.all()
    assert np.array_equal(result.bits, bits)


def test_the_mapping_does_not_depend_on_unused_symbols():
    bits = random_bits(3, 37800)
    assert np.array_equal(
        ssbmd.Ccdm(PAPER, 37800).match(bits), ssbmd.Ccdm([*PAPER, 0], 37800).match(bits)
    )


def test_a_changed_frame_is_marked():
    matcher = ssbmd.Ccdm(composition=PAPER, input_bits=37800)
    symbols = matcher.match(random_bits(3, 37800))
    symbols[0, 77] ^= 1
    symbols[1] = np.roll(symbols[1], 1)
    assert matcher.dematch(symbols).ok.tolist() == [False, False, True]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (([9536, 6931, 3573, 1560], 37800), "carries 0 to 3778"),
        (([], 0), "size"),
        (([3, -1], 0), "-1"),
        (([0, 0], 0), "sum"),
        (([2**20, 1], 0), "1048576"),
        (([1] * 129, 0), "128"),
        (([4, 4], -1), "-1"),
    ],
)
def test_refusals(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        ssbmd.Ccdm(*arguments)
