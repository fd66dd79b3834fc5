# SPDX-License-Identifier: GPL-3.0-or-later
"""Each impairment of `radio_channel` against its formula."""

import tempfile

import numpy as np
import pytest
from gnuradio import blocks, gr, ssbmd
from gnuradio.ssbmd.channel.profiles import profile_taps
from scipy import signal, special
from support.radio import payload, receive, transmit
from support.streams import wait_until

RATE = 2e6  # the default sample rate
LEVEL = 0.2
SILENCE, CARRIER = np.zeros(200000), np.full(200000, LEVEL)
CIRCLE = LEVEL * np.exp(2j * np.pi * 0.01 * np.arange(5000))


def through(channel, x):
    with tempfile.NamedTemporaryFile() as sent, tempfile.NamedTemporaryFile() as received:
        np.asarray(x, np.complex64).tofile(sent.name)
        top, sink = gr.top_block(), blocks.file_sink(8, received.name)
        top.connect(blocks.file_source(8, sent.name), channel, sink)
        top.run()
        sink.close()
        return np.fromfile(received.name, np.complex64).astype(complex)


def impaired(x, **options):
    return through(ssbmd.radio_channel(**{"snr_db": None} | options), x)


def power_db(y):
    return 10 * np.log10(np.mean(np.abs(y) ** 2) / LEVEL**2)


def frequency_hz(y):
    return np.angle(y[1:] * y[:-1].conj()) * RATE / (2 * np.pi)


def density(y, points):
    return signal.welch(y, RATE, nperseg=points, detrend=False, return_onesided=False)


def test_the_snr_is_es_n0_at_any_level_and_oversampling():
    y = impaired(SILENCE, sps=5, level=2 * LEVEL, snr_db=13)
    assert power_db(y / 2) == pytest.approx(10 * np.log10(5) - 13, abs=0.05)


def test_carrier_and_clock_offset():
    y = impaired(CARRIER, carrier_offset_hz=-1234)
    assert frequency_hz(y[50:]).mean() == pytest.approx(-1234, abs=0.1)
    assert frequency_hz(impaired(CIRCLE, clock_ppm=5000)[50:]).mean() == pytest.approx(20100, abs=1)


@pytest.mark.parametrize("sign", [1, -1])
def test_the_drift_turns_round(sign):
    y = impaired(CARRIER, drift_hz_per_s=sign * 1e6, drift_span_hz=2e4)
    expected = np.interp(np.arange(len(y) - 1) / RATE, [0, 0.02, 0.06, 0.1], [0, 2e4, -2e4, 2e4])
    assert np.abs(frequency_hz(y) - sign * expected)[50:].max() < 20


def test_the_linewidth():
    y = impaired(CARRIER, phase_noise="linewidth", linewidth_hz=300)[50:]
    assert np.angle(y[1:] / y[:-1]).var() == pytest.approx(2 * np.pi * 300 / RATE, rel=0.02)


def test_the_dvb_s2_mask():
    y = impaired(np.full(1 << 20, LEVEL), phase_noise="dvb-s2")[50:]
    hertz, phase_density = density(np.unwrap(np.angle(y)), 1 << 15)
    for offset, mask_db in ((1e3, -50), (1e4, -73), (1e5, -93)):
        near = np.abs(hertz / offset - 1) < 0.1
        assert 10 * np.log10(phase_density[near].mean()) == pytest.approx(mask_db, abs=1)


def response(cycles, **options):
    """Against the channel without impairments, but for a delay."""
    impulse = np.eye(1, 1000, 100)[0]
    spectra = [
        np.polyval(impaired(impulse, **each)[::-1], np.exp(-2j * np.pi * cycles))
        for each in (options, {})
    ]
    return np.abs(spectra[0] / spectra[1])


def test_an_echo_between_samples():
    cycles = np.linspace(-0.3, 0.3, 50)
    expected = np.abs(1 + 0.1 * np.exp(1j * np.pi / 6 - 2j * np.pi * cycles * 6.5)) / 1.01**0.5
    found = response(cycles, echoes="one", echo_db=-20, echo_symbols=3.25, echo_phase_deg=30)
    assert found == pytest.approx(expected, abs=2e-3)


@pytest.mark.parametrize(("profile", "spread_ns"), [("epa", 43), ("eva", 357), ("etu", 991)])
def test_the_profiles_have_the_standards_delay_spread(profile, spread_ns):
    power = np.mean([np.abs(profile_taps(profile, 1e8, 2, seed)) ** 2 for seed in range(100)], 0)
    spread = np.cov(np.arange(len(power)) * 5.0, aweights=power, ddof=0) ** 0.5
    assert spread == pytest.approx(spread_ns, rel=0.12)
    band = response(np.linspace(-0.25, 0.25, 400), symbol_rate=1e7, echoes=profile, seed=4)
    assert np.mean(band**2) == pytest.approx(1, abs=0.01)
    assert band.std() > 0.05


def test_the_fading_is_rayleigh_with_jakes_spectrum():
    gain = impaired(CARRIER, doppler_hz=2e4)[50:] / LEVEL
    assert np.mean(np.abs(gain) ** 2) == pytest.approx(1, abs=0.1)
    assert np.mean(np.abs(gain) ** 2 < 0.1) == pytest.approx(-np.expm1(-0.1), abs=0.02)
    for lag in (20, 38, 61):
        correlation = np.mean(gain[lag:] * gain[:-lag].conj()).real
        assert correlation == pytest.approx(special.j0(2 * np.pi * 2e4 / RATE * lag), abs=0.08)


def test_one_burst_in_each_interval():
    y = impaired(SILENCE, burst_db=20, burst_symbols=250, burst_interval_symbols=2500)
    intervals = y[:195000].reshape(-1, 5000) != 0
    assert set(intervals.sum(axis=1)) == {500}
    assert len(set(intervals.argmax(axis=1))) > 5
    assert power_db(y[y != 0]) == pytest.approx(23, abs=0.15)  # half of it is beside the band


def test_gain_steps_scale_signal_and_noise():
    steady = impaired(CARRIER, snr_db=10)
    stepped = impaired(CARRIER, snr_db=10, gain_step_db=20, gain_interval_symbols=500)
    gain_db = 20 * np.log10(np.abs(stepped / steady))[:199000].reshape(-1, 1000)
    assert np.ptp(gain_db, axis=1).max() < 1e-3
    assert np.quantile(gain_db, [0, 0.5, 1]) == pytest.approx([-20, -10, 0], abs=1.5)


def test_the_tone():
    y = impaired(SILENCE, tone_db=-7, tone_hz=-3e5, carrier_offset_hz=5e4)
    assert (power_db(y), frequency_hz(y).mean()) == pytest.approx((-7, -3e5), abs=0.05)


def test_the_noise_hump():
    y = impaired(SILENCE, snr_db=0, hump_db=20, hump_width_hz=8e4)
    hertz, found = density(y, 512)
    expected = LEVEL**2 / 1e6 * (1 + 99 / (1 + (hertz / 4e4) ** 2))
    assert np.abs(10 * np.log10(found / expected))[np.abs(hertz) < 3e5].max() < 0.8


def test_the_leak_moves_with_the_carrier_and_dc_does_not():
    for option, hertz in (("leak_db", 5e4), ("dc_db", 0)):
        y = impaired(SILENCE, carrier_offset_hz=5e4, **{option: -20})[50:]
        assert (power_db(y), frequency_hz(y).mean()) == pytest.approx((-20, hertz), abs=0.01)


def test_iq_imbalance_on_either_side_of_the_carrier_offset():
    gain, phase = 10 ** (1 / 20), np.radians(5)
    sent = gain * CIRCLE.real * np.exp(1j * phase) + 1j * CIRCLE.imag
    found = impaired(CIRCLE, tx_iq=(1, 5), carrier_offset_hz=5e4)
    assert found == pytest.approx(impaired(sent, carrier_offset_hz=5e4), abs=1e-6)
    x = impaired(CIRCLE, carrier_offset_hz=5e4)
    expected = gain * (x.real * np.cos(phase) + x.imag * np.sin(phase)) + 1j * x.imag
    assert impaired(CIRCLE, rx_iq=(1, 5), carrier_offset_hz=5e4) == pytest.approx(
        expected, abs=1e-6
    )


def test_the_converters():
    expected = np.clip(impaired(CIRCLE).view(float) / LEVEL * 10 ** (2 / 20), -1, 1)
    clipped = impaired(CIRCLE, converter="clipping", drive_dbfs=2).view(float)
    assert clipped == pytest.approx(expected, abs=1e-6)
    counts = 127 * impaired(CIRCLE, converter="8-bit", drive_dbfs=2).view(float)
    assert counts == pytest.approx(np.rint(counts), abs=1e-4)
    assert counts == pytest.approx(127 * expected, abs=0.501)


EVERYTHING = {
    "tx_iq": (0.1, 1),
    "leak_db": -40,
    "doppler_hz": 100,
    "clock_ppm": 10,
    "echoes": "one",
    "carrier_offset_hz": 100,
    "phase_noise": "linewidth",
    "hump_db": 10,
    "burst_db": -30,
    "burst_interval_symbols": 500,
    "tone_db": -30,
    "gain_step_db": 3,
    "rx_iq": (0.1, 1),
    "dc_db": -40,
    "converter": "clipping",
}
SETTINGS = {
    "tx_iq": (1, 5),
    "leak_db": -10,
    "doppler_hz": 3000,
    "clock_ppm": 900,
    "echo_db": -3,
    "carrier_offset_hz": 5000,
    "linewidth_hz": 500,
    "snr_db": 5,
    "burst_db": 0,
    "tone_db": 0,
    "tone_hz": 9e4,
    "rx_iq": (1, 5),
    "dc_db": -10,
    "drive_dbfs": -3,
}


@pytest.mark.parametrize("name", SETTINGS)
def test_a_setter_does_what_its_argument_does(name):
    channel, value = ssbmd.radio_channel(**EVERYTHING), SETTINGS[name]
    getattr(channel, f"set_{name}")(*np.atleast_1d(value).tolist())
    found = through(channel, CIRCLE)[:4900]
    assert found == pytest.approx(
        impaired(CIRCLE, **{"snr_db": 20} | EVERYTHING | {name: value})[:4900], abs=1e-4
    )
    assert np.abs(found - impaired(CIRCLE, snr_db=20, **EVERYTHING)[:4900]).max() > 5e-3


def test_a_setter_works_while_running():
    channel, probe, top = (
        ssbmd.radio_channel(snr_db=80, dc_db=-60),
        blocks.probe_signal_c(),
        gr.top_block(),
    )
    top.connect(blocks.null_source(8), channel, probe)
    top.start()
    try:
        wait_until(lambda: 0 < abs(probe.level()) < 0.01)
        channel.set_dc_db(0)
        wait_until(lambda: abs(probe.level()) == pytest.approx(LEVEL, abs=1e-3))
    finally:
        top.stop()
        top.wait()


def test_the_seed_decides_the_samples():
    first, again, other = (
        impaired(CIRCLE, snr_db=9, seed=seed, **EVERYTHING) for seed in (0, 0, 1)
    )
    assert first == pytest.approx(again, abs=1e-5)
    assert np.abs(first - other).mean() > 0.01


def test_the_modem_reads_what_the_channel_was_given():
    data = payload(4)
    x = transmit(data, padding=500)
    result = receive(through(ssbmd.radio_channel(carrier_offset_hz=3e4, clock_ppm=80), x))
    assert result.data == data
    assert result.totals["snr_db"] == pytest.approx(20, abs=0.5)
    assert result.totals["frequency_offset"] == pytest.approx(0.03, abs=1e-4)
    assert result.totals["clock_offset_ppm"] == pytest.approx(80, abs=10)


@pytest.mark.parametrize(
    "options",
    [
        {"symbol_rate": 0},
        {"snr_db": np.nan},
        {"echoes": "many"},
        {"carrier_offset_hz": 2e6},
        {"doppler_hz": -1},
        {"burst_interval_symbols": 10, "burst_db": 0},
        {"hump_db": 3, "snr_db": None},
        {"converter": "12-bit"},
    ],
)
def test_a_bad_argument_is_named(options):
    with pytest.raises(ValueError, match=f"^{next(iter(options))} is "):
        ssbmd.radio_channel(**options)


def test_the_setter_of_a_missing_stage_says_so():
    with pytest.raises(ValueError, match="without tone_db"):
        ssbmd.radio_channel().set_tone_hz(5)
