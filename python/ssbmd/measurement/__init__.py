# SPDX-License-Identifier: GPL-3.0-or-later
"""Measuring error rates, and the gain of shaping, on known frames from the air."""

from .measurement import Measurement
from .report import Report, make_report

__all__ = ["Measurement", "Report", "make_report"]
