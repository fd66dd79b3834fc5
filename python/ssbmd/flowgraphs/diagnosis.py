# SPDX-License-Identifier: GPL-3.0-or-later
"""Why a recording gave no data."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ..recordings import SampleType
from ..recordings.type_guess import guess_sample_type
from ..search import SignalSearch
from ..ssbmd_python import AIR_VERSION, Mode

NO_FRAME = "no frame was found; check the frequency, the rates and the sample type (--format)"
#: How much of a recording's start `better_settings` needs.
PROBE_BYTES = 8 << 20
# What the modem pulls in: a share of the sample rate, and of the symbol rate.
_CLOCK_TOLERANCE = 4e-4
_CARRIER_TOLERANCE = 0.1


def better_settings(
    start: bytes,
    used: SampleType,
    sps: float,
    rolloff: float,
    modes: list[Mode],
    offset: float = 0.0,
) -> str | None:
    """Searches the start of a recording without hints, and names the settings that were wrong."""
    guess = guess_sample_type(start)
    for kind in [used, guess] if guess and guess.name != used.name else [used]:
        search = SignalSearch(modes=modes)
        raw = np.frombuffer(start, np.uint8, len(start) // kind.size * kind.size)
        signal = search.feed(kind.decode(raw)) or search.finish()
        if not signal:
            continue
        faults = {}
        if kind is not used:
            faults[f"the sample type is {kind.name}, not {used.name}"] = f"--format {kind.name}"
        if not math.isclose(signal.sps, sps, rel_tol=_CLOCK_TOLERANCE):
            faults[f"there are {signal.sps:g} samples per symbol, not {sps:g}"] = (
                f"--sps {signal.sps:g}"
            )
        if abs(signal.offset - offset) * signal.sps > _CARRIER_TOLERANCE:
            fault = f"the signal lies {signal.offset:+.2%} of the sample rate from the centre"
            faults[fault] = "no --offset or --frequency"
        if not faults and not math.isclose(signal.rolloff, rolloff, abs_tol=0.04):
            faults[f"the roll-off is {signal.rolloff:g}, not {rolloff:g}"] = (
                f"--rolloff {signal.rolloff:g}"
            )
        if faults:
            return f"{' and '.join(faults)}: use {' '.join(faults.values())}"
    return None


def likely_cause(statistics: dict[str, Any], modes: list[Mode]) -> str:
    """What the receiver's last statistics say about a run without a good frame."""
    if "sequence" not in statistics:
        return NO_FRAME
    if statistics["version"] != AIR_VERSION:
        return (
            f"the frames have air format {statistics['version']}; this release reads {AIR_VERSION}"
        )
    if "mode" not in statistics:
        return (
            f"the frames are in the unknown mode number {statistics['mode_number']}; give its "
            "file with --mode"
        )
    if statistics["truncated"] and statistics["frames_bad"] == 1:
        return "the recording is truncated within its first frame"
    name = statistics["mode"]
    threshold = (
        next((mode for mode in modes if mode.name == name), None) or Mode.preset(name)
    ).threshold_db
    needs = f"; it needs {threshold:.1f} dB" if threshold is not None else ""
    if statistics.get("limit", "noise") != "noise":
        needs += f", and the likely limit is {statistics['limit']}"
    return (
        f"frames in mode {name} were found at an SNR of {statistics['snr_db']:.1f} dB, but none "
        f"decoded{needs}"
    )
