# SPDX-License-Identifier: GPL-3.0-or-later
"""Known frames on arrays."""

import numpy as np
from gnuradio import ssbmd

from .radio import _through_files, collect


def known_frames(modes=ssbmd.PAPER_MODES, frames=10, sps=2, **options):
    source = ssbmd.measurement_source(modes, frames, sps, padding=int(200 * sps), **options)
    return np.frombuffer(collect([source]), np.complex64).copy()


def through(samples, *chain):
    return np.frombuffer(
        _through_files(np.asarray(samples, np.complex64), chain), np.complex64
    ).copy()
