# SPDX-License-Identifier: GPL-3.0-or-later
import pickle

import numpy as np
import pytest
from gnuradio import blocks, gr, ssbmd
from scipy import special
from support import random_bits

RAMP = np.linspace(0, 6, 601) * np.exp(0.3j * np.arange(601))


def saleh(x):
    """In the published form, scaled to a saturation and a small-signal gain of 1."""
    u = np.abs(x) / (2 * np.sqrt(1.1517))
    amplitude = 2.1587 * u / (1 + 1.1517 * u**2) / (2.1587 / (2 * np.sqrt(1.1517)))
    return amplitude * np.exp(1j * (np.angle(x) + 4.0033 * u**2 / (1 + 9.1040 * u**2)))


@pytest.mark.parametrize(
    ("model", "formula"),
    [
        ("limiter", lambda x: x / np.maximum(1, np.abs(x))),
        ("rapp", lambda x: x / (1 + np.abs(x) ** 5) ** (1 / 5)),
        ("saleh", saleh),
    ],
)
def test_kernel_and_block_follow_the_formula(model, formula):
    expected = 0.3 * formula(RAMP / 0.3)
    kernel = ssbmd.Amplifier(model, 0.3, 2.5)
    assert kernel.amplify(RAMP) == pytest.approx(expected, abs=1e-6)
    assert pickle.loads(pickle.dumps(kernel)) == kernel
    block, sink, top = ssbmd.amplifier(model), blocks.vector_sink_c(), gr.top_block()
    block.set_saturation(0.3)
    block.set_smoothness(2.5)
    top.connect(blocks.vector_source_c(RAMP), block, sink)
    top.run()
    assert np.array(sink.data()) == pytest.approx(expected, abs=1e-6)
    wild = kernel.amplify([np.nan, np.inf, 3e38 + 3e38j])
    assert (np.abs(wild) <= [0, 0, 0.30001]).all()


def test_bad_amplifiers_are_refused():
    with pytest.raises(ValueError, match="limiter, rapp and saleh"):
        ssbmd.Amplifier("valve")
    with pytest.raises(ValueError, match="saturation is 0"):
        ssbmd.amplifier(saturation=0)


def bend(x):
    return x * (1 + (-0.03 + 0.03j) * (np.abs(x) ** 2 - 1))


def bent_frames(mode, count, snr_db):
    bits = random_bits(count, mode.data_bits)
    sent = ssbmd.Codec(mode, complex=True).encode(bits)
    noise = np.random.default_rng(1).standard_normal((count, mode.symbols)).view(complex)
    return bits, bend(sent) + noise * np.sqrt(10 ** (-snr_db / 10) / 2)


@pytest.mark.parametrize("name", ["pas-3.00", "coset-3.00", "pas-1.00"])
def test_the_llrs_are_those_of_the_learnt_points(name, instruction_set):
    mode = ssbmd.Mode(name)
    variance = 10 ** (-mode.threshold_db / 10)
    _, (received,) = bent_frames(mode, 1, mode.threshold_db)
    demapper = ssbmd.LearningDemapper(mode)
    llr = demapper.demap(received, variance).reshape(-1, mode.symbols)[:, 0:400:2]
    outer = 1.2 + 0.9j
    assert demapper.statistics_of(outer)[0] == pytest.approx(bend(outer), abs=0.02)

    points = (mode.points[:, None] + 1j * mode.points).ravel() / np.sqrt(2)
    means, along, across = np.array([demapper.statistics_of(point) for point in points]).T
    errors = (received[:200, None] - means) * points.conj() / np.abs(points)
    metrics = -(errors.real**2 / along + errors.imag**2 / across + np.log(along * across)).real / 2
    prior = np.log(ssbmd.theory.point_distribution(mode.amplitude_distribution) + 1e-300)
    of_i = special.logsumexp(metrics.reshape(200, mode.ask, -1) + prior, axis=2) + prior
    labels = (ssbmd.theory.coset_labels if mode.coset else ssbmd.theory.gray_labels)(mode.ask)
    exact = [
        special.logsumexp(of_i[:, bit == 0], axis=1) - special.logsumexp(of_i[:, bit == 1], axis=1)
        for bit in labels.T
    ]
    assert llr.clip(-6, 6) == pytest.approx(np.clip(exact, -6, 6), abs=0.05)


@pytest.mark.parametrize("name", ["pas-3.00", "coset-4.00"])
def test_learning_decodes_what_the_plain_demapper_cannot(name):
    mode = ssbmd.Mode(name)
    snr_db = mode.threshold_db + 1
    bits, received = bent_frames(mode, 4, snr_db)
    codec = ssbmd.Codec(mode, complex=True)
    assert not codec.decode(received, 10 ** (-snr_db / 10)).ok.any()
    result = codec.decode(received, 10 ** (-snr_db / 10), learn=True)
    assert result.ok.all()
    assert np.array_equal(result.bits, bits)


@pytest.mark.parametrize("value", [0, np.nan, np.inf, 1e30, 1])
@pytest.mark.parametrize("variance", [1e-12, 0.05, 1e9])
def test_no_input_makes_learning_pass_a_frame(value, variance):
    samples = np.full(10800, value, np.complex64)
    assert np.isfinite(ssbmd.LearningDemapper().demap(samples, variance)).all()
    assert not ssbmd.Codec(complex=True).decode(samples, variance, learn=True).ok.any()
