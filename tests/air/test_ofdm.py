# SPDX-License-Identifier: GPL-3.0-or-later
"""The OFDM waveform, through stock channel blocks and the commands."""

import numpy as np
import pytest
from gnuradio import ssbmd
from gnuradio.ssbmd.channel.amplified import leakage_ratio_db
from gnuradio.ssbmd.channel.fading import SYMBOL_RATES
from gnuradio.ssbmd.channel.profiles import profile_taps
from scipy import signal
from support import command
from support.radio import impair, payload, receive, transmit

OFDM, ANY = ssbmd.Waveform.ofdm, ssbmd.Waveform.any
MODE = "pas-2.00"
THRESHOLD_DB = ssbmd.Mode(MODE).threshold_db


def test_all_overhead_takes_at_most_18_percent():
    assert 1 - ssbmd.Mode(MODE).symbols / 2 / ssbmd.air_frame_symbols(MODE, OFDM) <= 0.18


@pytest.mark.parametrize("sign", [1, -1])
def test_the_oscillators_cost_under_half_a_decibel(sign):
    data = payload(6, MODE)
    samples = impair(
        transmit(data, MODE, waveform=OFDM),
        carrier_offset=sign * 0.1,
        clock_ppm=sign * 100,
        linewidth=1e-6,
        gain_db=sign * 40,
        inverted=sign < 0,
        es_n0_db=THRESHOLD_DB + 0.5,
    )
    assert receive(samples, waveform=OFDM).data == data


def test_every_instruction_set_measures_the_same_snr(instruction_set):
    samples = transmit(payload(2, MODE), MODE, waveform=OFDM)
    frames = receive(impair(samples, carrier_offset=0.03, es_n0_db=16), waveform=ANY).frames
    assert [frame["snr_db"] for frame in frames] == pytest.approx([16, 16], abs=0.2)


def test_a_strong_neighbour_does_not_leak_into_the_subcarriers():
    samples = impair(transmit(payload(3, MODE), MODE, waveform=OFDM), es_n0_db=25)
    neighbour = 10 * ssbmd.DEFAULT_LEVEL * np.exp(2j * np.pi * 0.41234 * np.arange(len(samples)))
    frames = receive(samples + neighbour, waveform=OFDM).frames
    assert [frame["snr_db"] for frame in frames] == pytest.approx([25] * 3, abs=0.4)


def test_a_frame_is_found_at_every_delay():
    data = payload(1, "pas-short-2.00")
    samples = transmit(data, "pas-short-2.00", waveform=OFDM)
    delayed = np.concatenate([np.pad(samples, (delay, 0)) for delay in range(0, 512, 7)])
    totals = receive(impair(delayed, es_n0_db=18), waveform=OFDM).totals
    assert (totals["frames_good"], totals["frames_bad"]) == (74, 0)


@pytest.mark.parametrize(("profile", "seed"), [("epa", 80), ("eva", 1), ("etu", 2)])
def test_echoes(profile, seed):
    data, taps = payload(6, MODE), profile_taps(profile, SYMBOL_RATES[profile], 2, seed)
    samples = signal.oaconvolve(transmit(data, MODE, waveform=OFDM), taps)
    assert receive(impair(samples, es_n0_db=25), waveform=OFDM).data == data


def test_the_guard_covers_an_echo_64_symbols_late():
    data = payload(2, "pas-4.00")
    samples = transmit(data, "pas-4.00", waveform=OFDM)
    samples = impair(samples, echo_db=-3, echo_delay=128, es_n0_db=32)
    assert receive(samples, waveform=OFDM).data == data


def test_a_narrow_interferer_costs_under_a_decibel():
    data = payload(20, MODE)
    samples = transmit(data, MODE, waveform=OFDM)
    inside = abs(np.fft.fftfreq(len(samples), 1 / 2) - 0.21) < 0.01
    other = np.fft.ifft(
        inside * np.random.default_rng(1).normal(size=(2, len(inside))).T.dot([1, 1j])
    )
    samples = impair(samples + 0.2 * 10**0.5 * other / other.std(), es_n0_db=THRESHOLD_DB + 1)
    assert receive(samples, waveform=OFDM).data == data


@pytest.mark.parametrize(("sps", "offset"), [(2.4, 0.05), (16.5, -0.3)])
def test_any_rate_and_centre(sps, offset):
    data = payload(2, "pas-short-5.00")
    samples = transmit(data, "pas-short-5.00", sps, offset=offset, waveform=OFDM)
    assert receive(samples, sps, offset=offset, waveform=OFDM).data == data


def test_the_peak_is_held_and_the_neighbours_are_spared():
    data = payload(3, MODE)
    samples = transmit(data, MODE, 4, peak_db=6, waveform=OFDM)
    assert 20 * np.log10(abs(samples).max() / 0.2) < 6.05
    assert leakage_ratio_db(samples) > 45
    assert receive(samples, 4, waveform=OFDM).data == data


@pytest.mark.parametrize(("chunk", "threads"), [(None, 1), (501, 2)])
def test_one_receiver_takes_both_waveforms(chunk, threads):
    data = payload(1, MODE)
    kinds = [OFDM, ssbmd.Waveform.single_carrier, OFDM]
    samples = np.concatenate(
        [transmit(data, MODE, stream_id=n, waveform=kind) for n, kind in enumerate(kinds)]
    )
    result = receive(impair(samples, es_n0_db=15), chunk=chunk, threads=threads, waveform=ANY)
    assert result.data == 3 * data
    assert [frame["waveform"] for frame in result.frames if frame["ok"]] == [k.name for k in kinds]


@pytest.mark.parametrize("start", [MODE, "fading-2.00"])
def test_the_advice_holds_on_echoes(start):
    def through(mode):
        samples = transmit(payload(8, mode), mode, waveform=OFDM)
        samples = signal.oaconvolve(samples, profile_taps("eva", 5e6, 2, 3))
        return receive(impair(samples, es_n0_db=22), waveform=OFDM).totals

    advised = through(start)["advice"]
    assert advised.partition("-")[0] == start.partition("-")[0]
    assert ssbmd.Mode(advised).rate > 2
    assert through(advised)["frames_good"] == 8


def test_a_transmitter_needs_one_waveform():
    with pytest.raises(ValueError, match="waveform"):
        ssbmd.modem_tx(waveform=ANY)


@pytest.mark.parametrize(("sps", "offset"), [(2, 0), (6.4, 0.17), (21, -0.3)])
def test_rx_finds_it_in_a_raw_recording(scratch, sps, offset):
    data = payload(3, MODE)
    samples = np.pad(transmit(data, MODE, sps, offset=offset, waveform=OFDM), 5000)
    impair(samples, round(sps), es_n0_db=16).tofile("rec.cf32")
    messages = command("rx", "rec.cf32", "--output", "out").stderr
    assert ((scratch / "out").read_bytes(), "OFDM" in messages) == (data, True)
