# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs of parity bits that are longer than belief propagation can cross."""

import numpy as np
import pytest
from gnuradio import ssbmd
from support import random_bits

CODE = ssbmd.LdpcCode("s2-normal-5/6")
BITS = random_bits(1, CODE.k)
SIGNS = 1.0 - 2.0 * CODE.encode(BITS)[0]


def received(*runs, deviation=0.0):
    random = np.random.default_rng(0)
    llr = 12 * SIGNS + random.normal(0, 24**0.5, CODE.n)
    for begin, end in runs:
        llr[CODE.k + begin : CODE.k + end] = random.normal(0, deviation, end - begin)
    return llr


@pytest.mark.parametrize("deviation", [0, 0.3])
@pytest.mark.parametrize(
    "runs", [[(0, 500)], [(4000, 4500)], [(10300, 10800)], [(100, 400), (7000, 7300)]]
)
def test_they_cost_few_iterations(runs, deviation, instruction_set):
    result = ssbmd.LdpcDecoder(CODE, give_up=True).decode(received(*runs, deviation=deviation))
    assert result.ok[0]
    assert result.iterations[0] < 10
    assert np.array_equal(result.bits, BITS)


def test_the_bits_around_a_run_must_still_agree():
    # From within the run on, these are the parity bits of other information: each check holds
    # but the one that spans the run.
    llr = received((4000, 4500))
    llr[CODE.k + 4500 :] *= -1
    llr[: CODE.k] = 20 * SIGNS[: CODE.k]
    assert not ssbmd.LdpcDecoder(CODE).decode(llr).ok[0]


def test_too_little_parity_proves_nothing():
    llr = 20 * SIGNS
    llr[CODE.k + 3000 :] = 0
    assert not ssbmd.LdpcDecoder(CODE).decode(llr).ok[0]


def test_erased_information_is_not_excused():
    llr = np.full(CODE.n, 20.0)
    llr[CODE.k : CODE.k + 500] = llr[: CODE.k] = 0
    assert not ssbmd.LdpcDecoder(CODE).decode(llr).ok[0]
