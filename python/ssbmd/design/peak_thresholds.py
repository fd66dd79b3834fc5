# SPDX-License-Identifier: GPL-3.0-or-later
"""The presets' thresholds behind a hard limiter, from `tools/measure_peaks.py presets`."""

from __future__ import annotations

from ..ssbmd_python import Mode

_PEAK_THRESHOLDS_DB = {
    "bs-bicm": 18.96, "coset-1.50": 16.75, "coset-1.75": 18.03,
    "coset-2.00": 21.21, "coset-2.25": 22.54, "coset-2.50": 24.08,
    "coset-2.75": 26.25, "coset-3.00": 27.73, "coset-3.25": 29.93,
    "coset-3.50": 31.90, "coset-3.75": 32.97, "coset-4.00": 34.42,
    "coset-4.25": 36.20, "coset-4.50": 37.50, "coset-4.75": 38.51,
    "coset-5.00": 39.48, "coset-short-1.50": 17.04, "coset-short-2.00": 20.43,
    "coset-short-2.50": 25.46, "coset-short-3.00": 27.98, "coset-short-3.50": 30.82,
    "coset-short-4.00": 35.79, "coset-short-4.50": 38.23, "coset-short-5.00": 39.81,
    "fading-1.00": 11.15, "fading-1.50": 15.75, "fading-2.00": 19.93,
    "fading-2.50": 22.95, "fading-3.00": 26.50, "fading-3.50": 28.58,
    "fading-4.00": 32.47, "fading-4.50": 35.01,
    "pas-0.50": 4.25, "pas-0.75": 11.19, "pas-1.00": 11.61,
    "pas-1.25": 15.22, "pas-1.50": 17.03, "pas-1.75": 18.22,
    "pas-2.00": 19.36, "pas-2.25": 21.96, "pas-2.50": 23.38,
    "pas-2.75": 24.52, "pas-3.00": 25.56, "pas-3.25": 28.13,
    "pas-3.50": 29.22, "pas-3.75": 30.21, "pas-4.00": 32.11,
    "pas-4.25": 34.58, "pas-4.50": 36.03, "pas-4.75": 36.55,
    "pas-5.00": 38.35, "pas-short-0.50": 8.50, "pas-short-1.00": 12.25,
    "pas-short-1.50": 16.62, "pas-short-2.00": 19.69, "pas-short-2.50": 24.01,
    "pas-short-3.00": 26.22, "pas-short-3.50": 29.92, "pas-short-4.00": 32.21,
    "pas-short-4.50": 36.22, "pas-short-5.00": 39.20, "peak-1.00": 8.98,
    "peak-1.50": 12.75, "peak-2.00": 16.88, "peak-2.50": 20.34,
    "peak-3.00": 24.04, "peak-3.50": 27.65, "peak-4.00": 30.81,
    "ss-bmd": 18.82, "uniform-bicm": 18.49,
}  # fmt: skip


def peak_threshold_db(mode: Mode) -> float | None:
    """The measured saturation power over the noise for a frame error rate of 1e-2, if known."""
    if mode.name not in _PEAK_THRESHOLDS_DB:
        return None
    preset = Mode.preset(mode.name)
    return (
        _PEAK_THRESHOLDS_DB[mode.name] if (mode, mode.peak_db) == (preset, preset.peak_db) else None
    )
