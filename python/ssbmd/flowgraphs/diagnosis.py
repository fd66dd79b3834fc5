# SPDX-License-Identifier: GPL-3.0-or-later
"""Why a recording gave no data."""

from __future__ import annotations

import itertools
from typing import Any

import numpy as np
from gnuradio import blocks, gr

from ..recordings import RAW_TYPES, SampleType
from ..ssbmd_python import AIR_VERSION, Mode, modem_rx

#: How much of a recording's start `better_settings` needs.
PROBE_BYTES = 8 << 20
_PROBE_SYMBOLS = 60000  # more than the longest frame


def _listen(
    start: bytes, sample_type: SampleType, sps: int, rolloff: float, modes: list[Mode]
) -> dict[str, Any]:
    count = min(len(start) // sample_type.size, _PROBE_SYMBOLS * sps)
    source = blocks.vector_source_c(
        sample_type.decode(np.frombuffer(start, np.uint8, count * sample_type.size))
    )
    modem = modem_rx(sps, rolloff, modes)
    top = gr.top_block("probe")
    top.connect(source, modem)
    top.run()
    return modem.statistics()


def better_settings(
    start: bytes, used: SampleType, sps: int, rolloff: float, modes: list[Mode]
) -> str | None:
    """Tries other sample types and samples per symbol on the start of a recording."""
    others = [SampleType(name) for name in RAW_TYPES if name != used.name]
    rates = [rate for rate in range(2, 17) if rate != sps]
    trials = itertools.chain(
        ((kind, sps) for kind in others), itertools.product([used, *others], rates)
    )
    for sample_type, rate in trials:
        if _listen(start, sample_type, rate, rolloff, modes)["frames_good"]:
            faults, options = [], []
            if sample_type is not used:
                faults.append(f"the sample type is {sample_type.name}, not {used.name}")
                options.append(f"--format {sample_type.name}")
            if rate != sps:
                faults.append(f"there are {rate} samples per symbol, not {sps}")
                options.append(f"--sps {rate}")
            return f"{' and '.join(faults)}: use {' '.join(options)}"
    return None


def likely_cause(statistics: dict[str, Any], modes: list[Mode]) -> str:
    """What the receiver's last statistics say about a run without a good frame."""
    if "sequence" not in statistics:
        return (
            "no frame was found; check the frequency, the sample type (--format) and the "
            "samples per symbol (--sps)"
        )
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
    return (
        f"frames in mode {name} were found at an SNR of {statistics['snr_db']:.1f} dB, but none "
        f"decoded{needs}"
    )
