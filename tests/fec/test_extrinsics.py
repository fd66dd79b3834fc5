# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio import ssbmd
from support import random_bits

LIMIT = 127 / 6
MAX_MESSAGE = 63 / 6


def edges(code):
    """The check and the bit of each one in the parity-check matrix."""
    lanes, layers = np.arange(360), (code.n - code.k) // 360
    checks = [np.arange(code.n - code.k), np.arange(1, code.n - code.k)]
    bits = [np.arange(code.k, code.n), np.arange(code.k, code.n - 1)]
    for group, circulants in enumerate(code.circulants):
        for layer, shift in circulants:
            checks.append(layers * lanes + layer)
            bits.append(360 * group + (lanes + shift) % 360)
    return np.concatenate(checks), np.concatenate(bits)


def sent(name):
    code = ssbmd.LdpcCode(name)
    return code, 1.0 - 2.0 * code.encode(random_bits(1, code.k))[0]


@pytest.mark.parametrize("name", ["s2-short-1/2", "s2-normal-3/4"])
def test_against_the_tanh_rule_on_a_frame_that_needs_no_iteration(name, instruction_set):
    code, signs = sent(name)
    magnitudes = np.random.default_rng(0).integers(12, 60, code.n) / 6
    decoder = ssbmd.LdpcDecoder(code)
    assert not decoder.extrinsics().any()
    decoder.decode(np.random.default_rng(1).normal(size=code.n))  # leaves messages behind
    assert decoder.decode(signs * magnitudes).iterations[0] == 0
    checks, bits = edges(code)
    terms = np.log(np.tanh(magnitudes[bits] / 2))
    messages = 2 * np.arctanh(np.exp(np.bincount(checks, terms)[checks] - terms))
    expected = np.minimum(np.bincount(bits, messages), LIMIT)
    # All but the weakest input of a check get the box-plus of all, which is a little less.
    ratio = decoder.extrinsics()[0] * signs / expected
    assert 0.85 < ratio.mean() < 1.05
    assert np.corrcoef(ratio * expected, expected)[0, 1] > 0.98
    assert np.corrcoef((ratio * expected)[code.k :], expected[code.k :])[0, 1] > 0.95


def test_saturated_inputs_hide_nothing(instruction_set):
    code, signs = sent("s2-short-3/4")
    llr = 100 * signs
    llr[7] = -llr[7] / 100
    decoder = ssbmd.LdpcDecoder(code, llr_sign=ssbmd.LlrSign.positive_is_one)
    assert decoder.decode(-llr).iterations[0] == 1
    extrinsics = -decoder.extrinsics()[0] * signs
    assert extrinsics.min() > 5
    assert extrinsics[-1] == pytest.approx(MAX_MESSAGE)  # the last bit has one check


def test_a_failed_frame_gives_llrs_that_mean_what_they_say(instruction_set):
    code, signs = sent("s2-normal-3/4")
    noise = np.random.default_rng(0).normal(size=code.n)
    decoder = ssbmd.LdpcDecoder(code, 10)
    assert not decoder.decode(2 * (signs + 0.64 * noise) / 0.64**2).ok[0]
    extrinsics = decoder.extrinsics()[0]
    wrong = np.mean((1 - np.sign(extrinsics) * signs) / 2)
    assert wrong == pytest.approx(np.mean(1 / (1 + np.exp(abs(extrinsics)))), rel=0.15)
    assert wrong < 0.3
    assert abs(np.corrcoef(extrinsics * signs, noise * signs)[0, 1]) < 0.05


def test_the_second_start_gives_the_same_scale(instruction_set):
    code, signs = sent("s2-short-8/9")
    llr = 15 * signs
    llr[code.k + 100 : code.k + 102] *= -1  # these trap the 8-bit decoder
    # The last bit has one check, which passes on what the bit before it believes. That bit's wrong
    # input cancels most of that, so the result does not saturate.
    llr[-2:] = np.array([-21, 1]) * signs[-2:]
    decoder = ssbmd.LdpcDecoder(code)
    result = decoder.decode(llr)
    assert result.ok[0]
    assert result.iterations[0] > 12
    extrinsics = decoder.extrinsics()[0] * signs
    assert extrinsics[code.k + 100 : code.k + 102].min() > 15
    assert 0 < extrinsics[-1] < LIMIT
