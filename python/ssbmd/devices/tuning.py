# SPDX-License-Identifier: GPL-3.0-or-later
"""Choosing a radio's settings, and checking that it took them."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable
from dataclasses import dataclass

from ..ssbmd_python import DEFAULT_ROLLOFF
from ..support.limits import MAX_SPS, MIN_SPS
from . import band
from .device import Channel, Setting
from .errors import DeviceError, DriverError
from .units import Range, allows, decibels, hertz, listed

DEFAULT_SYMBOL_RATE = 1_000_000

# By driver key. Below 8 Msample/s a HackRF's converters and filters are out of their range.
_LOWEST_GOOD_RATE = {"hackrf": 8e6}
_RECEIVE_GAIN_DB = {"hackrf": 40.0, "rtlsdr": 30.0}
_RECEIVE_GAIN_SHARE = 0.6  # of any other radio's range
_RECEIVE_GAIN_WITHOUT_RANGE_DB = 30.0

_FLAT_SHARE = 0.8  # of the sample rate, between the edges of a radio's digital filters
_RATE_STEPS = (1, 1.25, 1.5, 2, 4, 5)  # to try in turn when the rate is ours to choose
_BANDWIDTH_MARGIN = 1.5  # an analogue filter droops well before its corner

# How far a value that is read back may lie from the one that was set.
_RATE_TOLERANCE = 0.05
_TUNING_TOLERANCE = 0.01  # of the sample rate; the modem's offset makes up for it
_BANDWIDTH_TOLERANCE = 1.5  # a factor
_GAIN_TOLERANCE_DB = 2.0
# What the receiver follows at no cost.
_CARRIER_TOLERANCE = 1e-4  # of the symbol rate

_NAMES = {
    "SampleRate": "sample rate",
    "Frequency": "frequency",
    "Bandwidth": "bandwidth",
    "Gain": "gain",
}


@dataclass(frozen=True)
class Request:
    """A SoapySDR device and what is asked of it. Frequencies are in Hz; None is ours to choose."""

    device: str  # like "driver=hackrf,serial=1234", or just the driver's name
    frequency: float  # the signal's carrier
    sample_rate: int | None = None  # some drivers refuse a fraction
    gain: float | None = None
    antenna: str | None = None
    symbol_rate: float | None = None  # None: half of `sample_rate`, else DEFAULT_SYMBOL_RATE
    offset: float = 0.0  # the carrier less the radio's centre
    ppm: float = 0.0  # by how much the radio's oscillator is fast
    bandwidth: float | None = None
    rolloff: float = DEFAULT_ROLLOFF

    @property
    def wanted_symbol_rate(self) -> float:
        return self.symbol_rate or (
            self.sample_rate / MIN_SPS if self.sample_rate else DEFAULT_SYMBOL_RATE
        )

    @property
    def arguments(self) -> str:
        named = "=" in self.device.partition(",")[0]
        return self.device if named else f"driver={self.device}"


@dataclass(frozen=True)
class Tuning:
    """How a radio is set, and what the modem must do to suit it."""

    sample_rate: float  # as read back, and corrected for the oscillator's error
    sps: float
    offset: float  # cycles a sample
    summary: str


def tune(channel: Channel, request: Request) -> Tuning:
    """Raises DeviceError for a setting that is out of range, refused or silently not taken."""
    return _Tuner(channel, request).tune()


class _Tuner:
    def __init__(self, channel: Channel, request: Request) -> None:
        self._channel, self._request = channel, request
        self._refusal = channel.device.refusal
        self._driver = channel.device.driver_key().lower()
        self._clock = 1 + request.ppm * 1e-6
        self._symbol_rate = request.wanted_symbol_rate
        self._span = band.span(self._symbol_rate, request.rolloff, request.offset)
        self._unconfirmed: set[Setting] = set()

    def tune(self) -> Tuning:
        # A new rate resets some radios' filters, and the gain's range can depend on the frequency.
        request = self._request
        if request.antenna is not None:
            self._set_antenna(request.antenna)
        nominal = self._set_given_rate(request.sample_rate) if request.sample_rate else None
        nominal = nominal or self._choose_rate()
        rate = nominal * self._clock
        offset = self._set_frequency(rate)
        band.require_room(rate, self._symbol_rate, request.rolloff, offset)
        bandwidth = self._set_bandwidth(rate)
        gain = self._set_gain()
        parts = [
            f"carrier {hertz(request.frequency)}",
            *([f"offset {hertz(request.offset)}"] if request.offset else []),
            hertz(self._symbol_rate, "symbol/s"),
            hertz(round(nominal), "sample/s"),
            *([f"bandwidth {hertz(bandwidth)}"] if bandwidth else []),
            f"gain {'as the driver left it' if gain is None else decibels(gain)}",
        ]
        summary = ", ".join(parts)
        if request.gain is None and gain is not None:
            summary += " (change it with --gain)"
        if self._unconfirmed:
            names = ", ".join(sorted(_NAMES[setting] for setting in self._unconfirmed))
            summary += f"; the driver does not report its {names}"
        sps = min(max(rate / self._symbol_rate, MIN_SPS), MAX_SPS)
        return Tuning(rate, sps, offset / rate, summary)

    def _set(self, setting: Setting, value: float, show: Callable[[float], str] = hertz) -> float:
        """Gives the value that is read back, or `value` if the driver has no getter."""
        what = f"a {_NAMES[setting]} of {show(value)}"
        ranges = self._channel.ranges(setting)
        if not allows(ranges, value):
            raise self._refusal(f"{what}; it takes {listed(ranges, show)}")
        try:
            self._channel.set(setting, value)
        except DriverError as error:
            raise self._refusal(f"{what} ({error})") from error
        actual = self._channel.get(setting)
        if actual is None:
            self._unconfirmed.add(setting)
        return value if actual is None else actual

    def _not_taken(
        self, setting: Setting, value: float, actual: float, show: Callable[[float], str] = hertz
    ) -> DeviceError:
        return self._refusal(f"a {_NAMES[setting]} of {show(value)}; it is at {show(actual)}")

    def _set_antenna(self, name: str) -> None:
        names = self._channel.antennas()
        if names and name not in names:
            raise self._refusal(f"the antenna '{name}'; it has {', '.join(names)}")
        try:
            self._channel.set_antenna(name)
        except DriverError as error:
            raise self._refusal(f"the antenna '{name}' ({error})") from error
        if (actual := self._channel.antenna()) not in ("", name):
            raise self._refusal(f"the antenna '{name}'; it stays on '{actual}'")

    def _carries_signal(self, nominal: float) -> bool:
        sps = nominal * self._clock / self._symbol_rate
        return MIN_SPS * (1 - band.CLOCK_TOLERANCE) <= sps <= MAX_SPS * (1 + band.CLOCK_TOLERANCE)

    def _set_given_rate(self, rate: int) -> float:
        ranges = self._channel.ranges("SampleRate")
        # A slow oscillator at 2 samples a symbol leaves the modem no room to correct it.
        corrected = math.ceil(rate / self._clock)
        short = rate * self._clock < MIN_SPS * self._symbol_rate
        if short and ranges and allows(ranges, rate) and allows(ranges, corrected):
            rate = corrected
        actual = self._set("SampleRate", rate)
        if abs(actual / rate - 1) > _RATE_TOLERANCE:
            raise self._not_taken("SampleRate", rate, actual)
        if not self._carries_signal(actual):
            raise self._refusal(
                f"it runs at {hertz(actual * self._clock, 'sample/s')}, which is not "
                f"{MIN_SPS} to {MAX_SPS} samples a symbol; give only --symbol-rate"
            )
        return actual

    def _choose_rate(self) -> float:
        lowest = max(MIN_SPS * self._symbol_rate, self._span) / self._clock
        highest = MAX_SPS * self._symbol_rate / self._clock
        good = max(lowest, self._span / _FLAT_SHARE, _LOWEST_GOOD_RATE.get(self._driver, 0))
        ranges = self._channel.ranges("SampleRate")
        usable = [
            Range(math.ceil(max(low, lowest)), math.floor(min(high, highest)))
            for low, high, _ in ranges or [Range(lowest, highest)]
        ]
        usable = [each for each in usable if each.low <= each.high]
        cause = f"it takes {listed(ranges)}" if ranges else "the offset is too large"
        error = self._refusal(
            f"{hertz(self._symbol_rate, 'symbol/s')} need a sample rate of {hertz(round(lowest))} "
            f"to {hertz(round(highest))}; {cause}"
        )
        for step in _RATE_STEPS if usable else ():
            rate = _next_up(usable, math.ceil(good * step))
            try:
                actual = self._set("SampleRate", rate)
            except DeviceError as refusal:
                if self._channel.device.failed:
                    raise
                error = refusal
                continue
            if self._carries_signal(actual) and actual * self._clock >= self._span:
                return actual
            error = self._not_taken("SampleRate", rate, actual)
        raise error

    def _set_frequency(self, sample_rate: float) -> float:
        """Gives the carrier's offset from where the radio really is."""
        request = self._request
        centre = round((request.frequency - request.offset) / self._clock)
        if centre <= 0:
            raise self._refusal(f"a frequency of {hertz(centre)}, the carrier less the offset")
        actual = self._set("Frequency", centre)
        if abs(actual - centre) > _TUNING_TOLERANCE * sample_rate:
            raise self._not_taken("Frequency", centre, actual)
        offset = request.frequency - actual * self._clock
        negligible = abs(offset - request.offset) < _CARRIER_TOLERANCE * self._symbol_rate
        return request.offset if negligible else offset

    def _set_bandwidth(self, sample_rate: float) -> float | None:
        """Left alone, the filter would stay as the last program set it."""
        given = self._request.bandwidth
        needed = band.span(self._symbol_rate, 0, self._request.offset)
        ranges = self._channel.ranges("Bandwidth")
        wanted = given or max(self._span, min(_BANDWIDTH_MARGIN * self._span, sample_rate))
        if ranges and (not given or ranges[0].low <= given <= ranges[-1].high):
            wanted = _next_up(ranges, wanted)
        actual: float | None
        try:
            actual = self._set("Bandwidth", round(wanted))
        except DeviceError:
            if given or ranges or self._channel.device.failed:
                raise
            actual = self._channel.get("Bandwidth")  # of a radio whose filter is fixed
        if actual is None:
            return None
        if given and not 1 / _BANDWIDTH_TOLERANCE <= actual / wanted <= _BANDWIDTH_TOLERANCE:
            raise self._not_taken("Bandwidth", wanted, actual)
        if actual < needed:
            raise self._refusal(
                f"its bandwidth of {hertz(actual)} would cut the signal, which needs "
                f"{hertz(self._span)}"
            )
        return actual

    def _set_gain(self) -> float | None:
        channel, gain = self._channel, self._request.gain
        if not channel.transmit and channel.has_agc():
            # A gain that jumps within a frame would ruin it.
            with contextlib.suppress(DriverError):
                channel.set_agc(False)
            if channel.agc():
                raise self._refusal("its AGC stays on")
        ranges = channel.ranges("Gain")
        if gain is None and channel.transmit:
            return channel.get("Gain") if ranges else None
        if gain is None and not ranges:
            with contextlib.suppress(DriverError):
                channel.set("Gain", _RECEIVE_GAIN_WITHOUT_RANGE_DB)
            return channel.get("Gain") or None
        low, high, step = ranges[0] if ranges else Range(0, 0)
        if gain is None:
            share = round(low + _RECEIVE_GAIN_SHARE * (high - low))
            gain = ranges[0].clamp(_RECEIVE_GAIN_DB.get(self._driver, share))
        actual = self._set("Gain", gain, decibels)
        if abs(actual - gain) <= max(step, _GAIN_TOLERANCE_DB):
            return actual
        if actual not in (0, low) or self._reports_gain(low, gain, actual):
            raise self._not_taken("Gain", gain, actual, decibels)
        self._set("Gain", gain, decibels)
        self._unconfirmed.add("Gain")
        return gain

    def _reports_gain(self, low: float, high: float, reading: float) -> bool:
        """Without a getter the reading is always the lowest gain; with one it follows a change."""
        for share in (0.5, 0.1, 0.02):
            with contextlib.suppress(DriverError):
                self._channel.set("Gain", low + share * abs(high - low))
            if self._channel.get("Gain") != reading:
                return True
        return False


def _next_up(ranges: list[Range], value: float) -> float:
    """The least allowed value from `value` up, else the greatest."""
    nearest = [each.clamp(value) for each in ranges]
    return min((each for each in nearest if each >= value), default=max(nearest))
