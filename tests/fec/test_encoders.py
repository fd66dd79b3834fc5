# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio import dtv, ssbmd
from hypothesis import given
from hypothesis import strategies as st
from support import random_bits
from support.streams import stream

CODES = [name for name in ssbmd.LdpcCode.names() if name.startswith("s2")]


def dtv_arguments(name):
    _, size, rate = name.split("-")
    return (
        dtv.STANDARD_DVBS2,
        getattr(dtv, f"FECFRAME_{size.upper()}"),
        getattr(dtv, "C" + rate.replace("/", "_")),
    )


def test_all_codes_are_there():
    assert len(CODES) == 51


@pytest.mark.parametrize("name", CODES)
def test_ldpc_is_bit_exact_with_gr_dtv(name):
    code = ssbmd.LdpcCode(name)
    bits = random_bits(2, code.k)
    expected = stream(bits, dtv.dvb_ldpc_bb(*dtv_arguments(name), dtv.MOD_OTHER)).data
    assert np.array_equal(code.encode(bits).ravel(), expected)


@pytest.mark.parametrize("name", CODES)
def test_bch_is_bit_exact_with_gr_dtv(name):
    code = ssbmd.BchCode(name)
    bits = random_bits(2, code.k)
    assert np.array_equal(
        code.encode(bits).ravel(), stream(bits, dtv.dvb_bch_bb(*dtv_arguments(name))).data
    )


@given(
    st.sampled_from(["s2-normal-9/10", "s2-normal-5/6", "s2-normal-3/4", "s2-short-1/4"]),
    st.integers(0, 20),
    st.integers(0, 999),
)
def test_bch_corrects_up_to_t_bits_and_marks_more(name, errors, seed):
    code = ssbmd.BchCode(name)
    bits = random_bits(1, code.k, seed=seed)
    word = code.encode(bits)
    inner = 1 + np.random.default_rng(seed).choice(code.n - 2, errors, replace=False)
    word[0, [0, code.n - 1, *inner][:errors]] ^= 1
    result = code.decode(word)
    assert result.ok[0] == (errors <= code.t)
    assert np.array_equal(result.bits, bits if result.ok[0] else word[:, : code.k])


def test_an_unknown_code_is_refused_with_the_list():
    with pytest.raises(ValueError, match=r"s2-normal-7/8.*s2-short-3/4"):
        ssbmd.LdpcCode("s2-normal-7/8")
