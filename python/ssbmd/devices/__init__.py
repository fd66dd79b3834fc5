# SPDX-License-Identifier: GPL-3.0-or-later
"""Radios, through SoapySDR: checked settings, and streams that end or fail cleanly."""

from .errors import DeviceError
from .radio import Radio, TunedRadio
from .tuning import Tuning

__all__ = ["DeviceError", "Radio", "TunedRadio", "Tuning"]
