# SPDX-License-Identifier: GPL-3.0-or-later
"""The receiver on the channels of tools/real_channels.py. `trial` fails on any wrong byte."""

from collections import Counter

import numpy as np
import pytest
from channel_trials import follow_advice, known_fading_frames, trial
from gnuradio import blocks, gr, ssbmd
from measure_channels import ROWS
from support.radio import FRAME_SAMPLES, impair, payload, receive, transmit
from support.streams import source, stored

FRAMES = 30


def commonest_limit(frames):
    return Counter(frame["limit"] for frame in frames).most_common(1)[0][0]


@pytest.mark.parametrize(
    ("name", "draw", "above_db", "limit"),
    [
        ("white", 0, 0.2, "noise"),
        ("burst", 0, 1, "interference"),
        ("burst-weak", 0, 1, "interference"),
        ("gain-step", 0, 3, "noise"),
        ("tone", 1, 0.3, "interference"),
        ("tone", 3, 0.3, "interference"),
        ("noise-rtlsdr", 0, 2.8, "interference"),
        ("leak", 0, 0.5, "interference"),
        ("phase-noise", 0, 0.5, "phase noise"),
        ("eva", 2, 0.7, "echoes"),
        ("eva", 4, 0.7, "echoes"),
        ("echo-32", 0, 2.2, "echoes"),
        ("drift", 0, 2, "noise"),
    ],
)
def test_frames_arrive_and_the_limit_is_named(name, draw, above_db, limit):
    row = ROWS[name]
    received = trial(name, [row.mode] * FRAMES, row.reference_db(draw) + above_db, draw)
    assert len(received.good) >= FRAMES - 1
    assert commonest_limit(received.frames) == limit


@pytest.mark.parametrize("above_db", [0.5, 2])
@pytest.mark.parametrize(("name", "limit"), [("phase-noise", "phase noise"), ("white", "noise")])
def test_mild_phase_noise_is_told_from_none_in_nearly_every_frame(name, limit, above_db):
    row = ROWS["phase-noise"]
    received = trial(name, [row.mode] * FRAMES, row.reference_db(0) + above_db)
    assert sum(frame["limit"] == limit for frame in received.frames) >= 0.9 * FRAMES


@pytest.mark.parametrize(("name", "share"), [("fading-1e-4", 0.85), ("fading-1e-3", 0.8)])
def test_fading_against_a_receiver_that_knows_the_channel(name, share):
    row = ROWS[name]
    snr_db = row.reference_db(0) + 8
    received = trial(name, [row.mode] * 60, snr_db, 1)
    assert len(received.good) >= share * known_fading_frames(row.mode, 60, snr_db, row.doppler, 1)
    assert commonest_limit(received.frames) == "fading"


@pytest.mark.parametrize("name", ["burst", "fading-1e-4", "tone", "eva"])
def test_the_advised_mode_delivers(name):
    row = ROWS[name]
    modes, received = follow_advice(name, "pas-4.00", 50, row.reference_db(1) + 8, 1, None)
    assert len(received.good & set(range(20, 50))) >= 27
    assert min(ssbmd.Mode(mode).rate for mode in modes[20:]) >= 1.25


@pytest.mark.parametrize("clock_ppm", [0, 400])
def test_frames_whose_headers_are_hit_follow_the_one_before(clock_ppm):
    samples = transmit(payload(6))
    for frame in (1, 3, 4):
        samples[frame * FRAME_SAMPLES + 30 : frame * FRAME_SAMPLES + 540] = 0
    result = receive(impair(samples, es_n0_db=14, carrier_offset=0.05, clock_ppm=clock_ppm))
    assert result.data == payload(6)
    assert [frame["sequence"] for frame in result.frames if frame["header_lost"]] == [1, 3, 4]
    assert (result.totals["frames_bad"], result.totals["frames_missing"]) == (0, 0)


def test_clean_frames_take_one_pass():
    frames = receive(impair(transmit(payload(20)), es_n0_db=13)).frames
    assert [(frame["passes"], frame["limit"]) for frame in frames] == [(1, "noise")] * 20


@pytest.mark.parametrize("side", ["converter", "amplifier"])
def test_the_snr_is_that_of_the_data_and_clipping_is_named(side):
    samples = transmit(payload(4), sps=4)
    if side == "amplifier":
        samples = samples / (1 + abs(samples / 0.35) ** 4) ** 0.25
    samples = impair(samples, 4, es_n0_db=30)
    if side == "converter":
        samples = samples.view(np.float32).clip(-0.25, 0.25).view(np.complex64)
    result = receive(samples, 4)
    assert result.data == payload(4)
    assert commonest_limit(result.frames) == "clipping"
    assert 19 < result.totals["snr_db"] < 25


@pytest.mark.parametrize("lost", [1, 2, 3001])
def test_lost_samples_are_named_and_leave_the_advice_alone(lost):
    samples = impair(transmit(payload(12)), es_n0_db=20)
    for frame in (9, 8, 5):
        samples = np.delete(samples, frame * FRAME_SAMPLES + 9000 + np.arange(lost))
    modem, advice, reports = ssbmd.modem_rx(), blocks.message_debug(), blocks.message_debug()
    top = gr.top_block()
    top.connect(source(samples), modem)
    top.msg_connect(modem, "mode", advice, "store")
    top.msg_connect(modem, "stats", reports, "store")
    top.run()
    assert [report["limit"] for report in stored(reports) if report["limit"] != "noise"] == [
        "lost samples"
    ] * 3
    assert set(stored(advice)) == {"pas-3.00"}


def test_hard_frames_depend_on_neither_chunks_nor_threads():
    samples = impair(transmit(payload(8)), es_n0_db=16, echo_db=-6, echo_delay=41)
    samples += 0.2 * np.exp(0.4j * np.arange(len(samples)))
    samples[3 * FRAME_SAMPLES : 3 * FRAME_SAMPLES + 500] += impair(np.zeros(500), es_n0_db=-15)[
        :500
    ]
    expected = receive(samples)
    assert expected.data == payload(8)
    assert receive(samples, chunk=777, threads=3) == expected
