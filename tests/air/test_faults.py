# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio import blocks, gr, ssbmd
from support import resident_megabytes
from support.radio import CAPACITY, FRAME_SAMPLES, impair, payload, receive, transmit
from support.streams import source

DATA = payload(6)
SIGNAL = impair(transmit(DATA), es_n0_db=16, carrier_offset=0.03)
NOISE = impair(np.zeros(50000), es_n0_db=0)


def data_of(frames):
    return b"".join(DATA[frame * CAPACITY : (frame + 1) * CAPACITY] for frame in frames)


@pytest.mark.parametrize(
    "before",
    [0, np.nan, np.inf, 3e38, 1e-42, 1000 * NOISE, 1e-3 * NOISE],
    ids=["zeros", "nan", "inf", "huge", "tiny", "loud", "soft"],
)
def test_the_first_frame_decodes_after_anything(before):
    assert receive(np.concatenate([np.broadcast_to(before, NOISE.shape), SIGNAL])).data == DATA


@pytest.mark.parametrize("gain", [1e-3, 1e3])
def test_a_step_of_60_db_costs_no_frame(gain):
    samples = SIGNAL.copy()
    samples[int(2.9 * FRAME_SAMPLES) :] *= gain
    assert receive(samples).data == DATA


@pytest.mark.parametrize(
    ("start", "dropped", "inserted", "good", "missing"),
    [
        (1.5, 1, 0, [0, 2, 3, 4, 5], 0),
        (1.5, 5000, 0, [0, 2, 3, 4, 5], 0),
        (1.05, 21000, 0, [0, 2, 3, 4, 5], 0),
        (1.5, 2 * FRAME_SAMPLES + 1, 0, [0, 4, 5], 2),
        (2.5, 0, 3, [0, 1, 3, 4, 5], 0),
        (2.5, 0, 40000, [0, 1, 3, 4, 5], 0),
    ],
)
def test_a_gap_costs_only_the_frames_that_it_touches(start, dropped, inserted, good, missing):
    cut = int(start * FRAME_SAMPLES)
    result = receive(np.concatenate([SIGNAL[:cut], NOISE[:inserted], SIGNAL[cut + dropped :]]))
    assert (result.good, result.data) == (good, data_of(good))
    assert [result.totals[f"frames_{kind}"] for kind in ("good", "bad", "missing")] == [
        len(good),
        1,
        missing,
    ]


def test_samples_that_are_not_finite_within_a_frame():
    samples = SIGNAL.copy()
    samples[5000::9000] = np.nan
    samples[7000::9000] = np.inf
    assert receive(samples).data == DATA


def test_no_damaged_payload_is_delivered():
    data = payload(60)
    result = receive(impair(transmit(data), es_n0_db=12.36))
    assert 5 < len(result.good) < 55
    assert result.data == b"".join(
        data[frame * CAPACITY : (frame + 1) * CAPACITY] for frame in result.good
    )


def test_the_result_depends_on_neither_chunks_nor_threads():
    samples = impair(transmit(payload(12)), es_n0_db=12.4, clock_ppm=70)
    expected = receive(samples)
    assert len(expected.frames) == 12
    for options in ({"chunk": 100}, {"threads": 3}, {"chunk": 4999, "threads": 2}):
        assert receive(samples, **options) == expected


def test_the_lock_is_reported_lost():
    assert receive(SIGNAL).totals["locked"]
    assert not receive(np.concatenate([SIGNAL, NOISE, NOISE])).totals["locked"]


def test_a_billion_samples_of_noise_leave_no_trace():
    """No output and no growth in memory, and frames after them are received as well as ever."""
    loud = impair(np.zeros(2000003), es_n0_db=0, seed=5)
    mux, modem, sink = (
        blocks.stream_mux(gr.sizeof_gr_complex, [10**9, len(SIGNAL)]),
        ssbmd.modem_rx(),
        blocks.vector_sink_b(),
    )
    top = gr.top_block()
    top.connect(
        source(loud, repeat=True),
        blocks.rotator_cc(0.3),
        blocks.head(gr.sizeof_gr_complex, 10**9),
        mux,
        modem,
        sink,
    )
    top.connect(source(SIGNAL), (mux, 1))
    before = resident_megabytes()
    top.run()
    assert resident_megabytes() < before + 30
    assert bytes(sink.data()) == DATA
    totals, fresh = modem.statistics(), receive(SIGNAL).totals
    assert (totals["frames_good"], totals["frames_bad"]) == (6, 0)
    assert totals["sample"] == fresh["sample"] + 10**9
    assert totals["snr_db"] == pytest.approx(fresh["snr_db"], abs=0.05)
