# SPDX-License-Identifier: GPL-3.0-or-later

import numpy as np
import pytest
from gnuradio.ssbmd.channel.fading import limit_snr_db
from gnuradio.ssbmd.simulation import Result, simulate
from support import DATA, command, refusal, stored_json


def test_the_ergodic_capacity_agrees_with_a_direct_mean():
    gains = np.random.default_rng(0).exponential(size=10**6)
    snr = 10 ** (limit_snr_db("rayleigh", 2, 0.01) / 10)
    assert np.log2(1 + snr * gains).mean() / 2 == pytest.approx(2, abs=3e-3)


@pytest.mark.parametrize("channel", ["rayleigh", "epa", "eva", "etu"])
def test_the_error_rate_falls_just_above_the_limit(channel):
    snrs = [limit_snr_db(channel, 2, 0.9), limit_snr_db(channel, 2, 0.1) + 4]
    below, above = simulate("pas-short-2.00", snrs, 32, channel=channel).points
    assert below.frame_errors >= 28
    assert above.frame_errors <= 4


@pytest.mark.parametrize(("rate", "snr_db"), [("2.00", 15.7), ("4.00", 28.4)])
def test_a_fading_preset_works_where_its_rival_fails(rate, snr_db):
    own, rival = (
        simulate(f"{family}-{rate}", snr_db, 16, channel="rayleigh").points[0].frame_errors
        for family in ("fading", "pas")
    )
    assert own <= 1
    assert rival >= 14


def test_the_command_shows_the_limit(scratch):
    options = ["--channel", "eva", "--snr", 17, "--max-frames", 8, "--plot", "p.png"]
    assert f"{limit_snr_db('eva', 2, 0.01):.2f} dB" in command("simulate", *options).stdout
    assert (scratch / "p.png").stat().st_size
    assert "no amplifier" in refusal("simulate", *options, "--amplifier", "rapp")


def test_the_stored_file_opens():
    result = Result.load(DATA / "simulation-v3.json")
    assert result.to_dict() == stored_json("simulation-v3.json")
    assert result.setup.channel == "eva"
