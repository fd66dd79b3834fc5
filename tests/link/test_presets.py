# SPDX-License-Identifier: GPL-3.0-or-later
import hashlib
import json

import numpy as np
import pytest
from gnuradio import ssbmd
from gnuradio.ssbmd.design import ladder, predicted_threshold_db
from gnuradio.ssbmd.simulation import simulate
from gnuradio.ssbmd.theory import shannon_snr_db
from support import DATA


def test_the_ladders_have_exact_rates():
    assert [(mode.name, mode.rate) for mode in ladder()] == [
        (f"pas-{n / 4:.2f}", n / 4) for n in range(2, 21)
    ]
    assert [(mode.name, mode.rate) for mode in ladder(short=True)] == [
        (f"pas-short-{n / 2:.2f}", n / 2) for n in range(1, 11)
    ]
    assert {mode.code_bits for mode in ladder(short=True)} == {16200}


def test_the_coset_ladders_have_exact_rates():
    assert [(mode.name, mode.rate, mode.code_bits) for mode in ladder(coset=True)] == [
        (f"coset-{n / 4:.2f}", n / 4, 64800) for n in range(6, 21)
    ]
    assert [(mode.name, mode.rate, mode.code_bits) for mode in ladder(short=True, coset=True)] == [
        (f"coset-short-{n / 2:.2f}", n / 2, 16200) for n in range(3, 11)
    ]
    numbers = [ssbmd.Mode(name).to_dict()["air_number"] for name in ssbmd.Mode.presets()]
    assert len(set(numbers)) == len(numbers)
    assert max(numbers) < 128


@pytest.mark.parametrize(
    ("name", "gap_db"),
    [
        ("coset-1.50", 0.50),
        ("coset-2.00", 0.45),
        ("coset-3.00", 0.45),
        ("coset-4.00", 0.45),
        ("coset-5.00", 0.50),
        ("coset-short-2.00", 0.70),
        ("coset-short-4.00", 0.70),
        ("coset-short-5.00", 0.80),
    ],
)
def test_the_coset_presets_work_this_near_to_shannon(name, gap_db):
    """At a frame error rate of 1e-2, more than 7 errors in 320 frames come once in 60 seeds."""
    snr_db = shannon_snr_db(ssbmd.Mode(name).rate) + gap_db
    (point,) = simulate(name, snr_db, 320, 8, max_iterations=100, workers=1).points
    assert point.frame_errors <= 7
    assert point.undetected_errors == 0


def test_the_gaps_to_shannon():
    gaps = {
        mode.name: round(mode.threshold_db - shannon_snr_db(mode.rate), 2)
        for mode in ladder() + ladder(short=True)
    }
    assert all(
        gaps[mode.name] <= (0.75 if mode.rate <= 3 else 1.0) for mode in ladder() if mode.rate >= 1
    )
    assert gaps["pas-short-2.00"] <= 1.15
    assert ssbmd.Mode("pas-2.00").threshold_db <= 12.35


@pytest.mark.parametrize("name", ssbmd.Mode.presets())
def test_the_stored_threshold_is_real(name):
    mode = ssbmd.Mode(name)
    step = 0.15 if mode.code_bits == 64800 else 0.3
    frames, allowed = (128, 6) if mode.coset or mode.peak_db else (400, 12)  # those are slower
    below, at = simulate(
        mode,
        [mode.threshold_db - step, mode.threshold_db],
        frames,
        allowed + 1,
        max_iterations=100,
        workers=1,
    ).points
    assert at.frame_errors <= allowed
    assert below.frame_error_rate > 0.05
    if mode.peak_db is None:  # the prediction leaves out what clipping costs
        assert predicted_threshold_db(mode) == pytest.approx(mode.threshold_db, abs=step + 0.05)
    else:
        assert predicted_threshold_db(mode) < mode.threshold_db + step + 0.05


@pytest.mark.parametrize(
    ("pins", "count"),
    [
        ("presets-v1.json", 32),
        ("presets-coset.json", 23),
        ("presets-peak.json", 7),
        ("presets-fading.json", 8),
    ],
)
def test_no_preset_has_changed(pins, count):
    """What was stored or sent with a preset must decode in every later release."""
    released = json.loads((DATA / pins).read_text())
    assert len(released) >= count
    for name, (number, digest) in released.items():
        mode = ssbmd.Mode.preset(name)
        bits = np.unpackbits(
            np.frombuffer(hashlib.shake_128(b"ssbmd").digest(24300), np.uint8), count=mode.data_bits
        )
        points = np.rint(ssbmd.Codec(mode).encode(bits) / mode.points[mode.ask // 2]).astype(
            np.int8
        )
        assert (ssbmd.air_number(mode), hashlib.sha256(points).hexdigest()[:16]) == (
            number,
            digest,
        ), name
