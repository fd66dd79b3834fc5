# SPDX-License-Identifier: GPL-3.0-or-later
"""The channels on arrays that the documented figures are measured on."""

import numpy as np
import pytest
import real_channels
from channel_trials import follow_advice, receive, transmit
from real_channels import CHANNELS, Scene
from scipy import special

FRAME, LEVEL = 8000, 0.2
CARRIER = np.full(20 * FRAME, LEVEL, np.complex64)


def scene(snr_db=200, frames=20):
    return Scene(snr_db, FRAME * np.arange(frames + 1), seed=2)


def frequency(y):
    """In symbol rates, less the offset that all channels have."""
    return np.angle(y[1:] * y[:-1].conj()) / np.pi - real_channels.CARRIER_OFFSET


@pytest.mark.parametrize("name", CHANNELS)
def test_a_longer_input_begins_with_the_same_output(name):
    short = CHANNELS[name](CARRIER[: 2 * FRAME], scene(10, 2))
    longer = CHANNELS[name](CARRIER[: 3 * FRAME], scene(10, 3))
    assert np.abs(short - longer[: 2 * FRAME]).max() < 1e-5


def test_each_frame_has_one_burst():
    y = real_channels.burst(0 * CARRIER, scene())
    hit = np.abs(y) > 1e-6
    assert set(hit.reshape(-1, FRAME).sum(axis=1)) == {500}
    assert np.mean(np.abs(y[hit]) ** 2) == pytest.approx(2 * 100 * LEVEL**2, rel=0.05)


def test_each_frame_has_one_step_of_gain_or_frequency():
    gain_db = 20 * np.log10(np.abs(real_channels.gain_step(CARRIER, scene())))
    retuned = frequency(real_channels.retune(CARRIER, scene()))
    for values, largest in ((gain_db, 20), (retuned, 0.005)):
        changes = np.abs(np.diff(values)) / largest
        assert list(np.flatnonzero(changes > 1e-3) // FRAME) == list(range(20))
        assert 0.8 < changes.max() <= 1


def test_the_drift_is_150_hz_a_second():
    hertz = 9600 * frequency(real_channels.drift(CARRIER, scene()))
    assert np.abs(hertz - 150 * np.arange(len(hertz)) / 19200).max() < 0.1


def test_the_fading_has_jakes_correlation():
    gain = real_channels.jakes_gain(400000, 1e-2, seed=0)
    for lag in (0, 40, 77, 122):
        correlation = np.mean(gain * np.roll(gain, lag).conj())
        assert correlation == pytest.approx(special.j0(np.pi * 1e-2 * lag), abs=0.06)


def test_the_ideal_linear_receiver():
    assert real_channels.ideal_linear_snr_db(np.array([0.1 + 0j]), 12) == pytest.approx(32)
    # At a high SNR it inverts the channel 1 + a / z, which raises the noise by 1 / (1 - a²).
    needed_db = real_channels.ideal_linear_snr_db(np.array([1, 0, 0.5j]), 50)
    assert needed_db == pytest.approx(50 - 10 * np.log10(0.75), abs=0.01)


def test_a_trial_knows_its_frames_and_notices_wrong_bytes():
    modes = ["pas-2.00", "pas-short-1.00", "pas-3.00"]
    sent = transmit(modes)
    frames = receive(sent.samples, sent.data).frames
    assert [frame["mode"] for frame in frames] == modes
    assert [frame["sample"] for frame in frames] == pytest.approx(sent.frame_edges[:-1], abs=1)
    with pytest.raises(AssertionError, match="wrong bytes"):
        receive(sent.samples, sent.data[::-1])


def test_the_closed_loop_follows_advice():
    modes, received = follow_advice("white", "pas-1.00", 14, snr_db=20)
    assert modes[0] == "pas-1.00"
    assert modes[-1] > "pas-2.50"
    assert received.good == set(range(14))
