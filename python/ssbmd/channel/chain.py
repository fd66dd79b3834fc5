# SPDX-License-Identifier: GPL-3.0-or-later
"""Impairments as stages of GNU Radio's stock blocks. Time is in samples, frequency in cycles."""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from gnuradio import analog, blocks, channels, gr
from gnuradio import filter as filters
from numpy.typing import NDArray

Setter = Callable[[float], None]

_CONSTANT_PHASE = 1.0  # radians: a leak or DC is in both I and Q
_FADING_SINUSOIDS = 16
_FULL_SCALE_8_BIT = 127
_TABLE_SIZE = 1 << 16  # the values after which drift, bursts and gain steps repeat
_MAX_REPEAT = 1 << 16  # blocks.repeat needs a buffer for all repeats of one value


def amplitude(power_db: float) -> float:
    return float(10 ** (power_db / 20))


def noise_rms(level: float, sps: float, es_n0_db: float) -> float:
    """Of white noise, of which 1 / sps falls within the symbol rate's width."""
    return level * math.sqrt(sps) * amplitude(-es_n0_db)


class Chain:
    """Appends stages between the ports of a hierarchical block.

    A stage that can change while it runs returns the setter of its first argument, or its block.
    """

    def __init__(self, owner: gr.hier_block2) -> None:
        self._owner = self._end = owner

    def then(self, block: Any) -> Any:
        self._owner.connect(self._end, block)
        self._end = block
        return block

    def close(self) -> None:
        self._owner.connect(self._end, self._owner)

    def _add(self, *branch: Any) -> None:
        self._owner.connect(*branch, (self.then(blocks.add_cc()), 1))

    def _multiply(self, *branch: Any) -> None:
        self._owner.connect(*branch, (self.then(blocks.multiply_cc()), 1))

    @staticmethod
    def _held(values: NDArray[Any], hold: float) -> list[Any]:
        """A branch that gives each of the real `values` about `hold` times, for ever."""
        coarse = math.ceil(hold / _MAX_REPEAT)
        return [
            blocks.vector_source_f(values.tolist(), True),
            *(blocks.repeat(gr.sizeof_float, count) for count in (coarse, round(hold / coarse))),
        ]

    def gain(self, factor: float) -> Setter:
        setter: Setter = self.then(blocks.multiply_const_cc(factor)).set_k
        return setter

    def constant(self, size: float) -> Setter:
        """y = x + c"""
        block = self.then(blocks.add_const_cc(cmath.rect(size, _CONSTANT_PHASE)))
        return lambda size: block.set_k(cmath.rect(size, _CONSTANT_PHASE))

    def iq_imbalance(self, gain_db: float, phase_deg: float, *, receiver: bool) -> Any:
        """A transmitter's y = g I exp(jφ) + jQ, or a receiver's y = g (I cos φ + Q sin φ) + jQ."""
        return self.then(channels.iqbal_gen(gain_db, phase_deg, int(receiver)))

    def rayleigh_fading(self, doppler: float, seed: int) -> Setter:
        block = self.then(channels.fading_model(_FADING_SINUSOIDS, doppler, False, 0, seed))
        setter: Setter = block.set_fDTs
        return setter

    def propagation(self, taps: Sequence[complex], clock_ppm: float, frequency: float) -> Any:
        """A transmitter's clock that is fast by `clock_ppm`, echoes, and a carrier offset."""
        return self.then(channels.channel_model(0, frequency, 1 + 1e-6 * clock_ppm, taps))

    def drift(self, rate: float, span: float) -> None:
        """The frequency runs from 0 at `rate` cycles a sample², and turns round at ±`span`."""
        period = 4 * span / abs(rate)
        hold = math.ceil(period / _TABLE_SIZE)
        count = max(round(period / hold), 1)
        triangle = np.interp((np.arange(count) + 0.5) / count, [0, 0.25, 0.75, 1], [0, 1, -1, 0])
        oscillator = analog.frequency_modulator_fc(math.copysign(2 * math.pi * span, rate))
        self._multiply(*self._held(triangle, hold), oscillator)

    def wiener_phase_noise(self, linewidth: float, seed: int) -> Setter:
        """The phase's increments have the variance 2π `linewidth`."""
        increments = analog.noise_source_f(
            analog.GR_GAUSSIAN, math.sqrt(2 * math.pi * linewidth), seed
        )
        self._multiply(increments, analog.frequency_modulator_fc(1))
        return lambda linewidth: increments.set_amplitude(math.sqrt(2 * math.pi * linewidth))

    def periodic_phase(self, radians: NDArray[np.float64]) -> None:
        self._multiply(blocks.vector_source_f(radians.tolist(), True), analog.phase_modulator_fc(1))

    def white_noise(self, rms: float, seed: int) -> Setter:
        noise = analog.noise_source_c(analog.GR_GAUSSIAN, rms, seed)
        self._add(noise)
        setter: Setter = noise.set_amplitude
        return setter

    def noise_hump(self, rms: float, width: float, seed: int) -> Setter:
        """White noise of this `rms` through a pole, which leaves 1 / (1 + (2 f / width)²) of it."""
        noise = analog.noise_source_c(analog.GR_GAUSSIAN, rms, seed)
        self._add(noise, filters.single_pole_iir_filter_cc(-math.expm1(-math.pi * width)))
        setter: Setter = noise.set_amplitude
        return setter

    def bursts(self, rms: float, length: int, interval: float, seed: int) -> Setter:
        """White noise in one of each interval's slots of `length` samples, chosen at random."""
        slots = round(interval / length)
        chosen = np.random.default_rng(seed).integers(slots, size=math.ceil(_TABLE_SIZE / slots))
        gate = (chosen[:, None] == np.arange(slots)).ravel().astype(float)
        noise, gated = analog.noise_source_c(analog.GR_GAUSSIAN, rms, seed), blocks.multiply_cc()
        self._owner.connect(*self._held(gate, length), blocks.float_to_complex(), (gated, 1))
        self._add(noise, gated)
        setter: Setter = noise.set_amplitude
        return setter

    def tone(self, size: float, frequency: float) -> Any:
        source = analog.sig_source_c(1, analog.GR_COS_WAVE, frequency, size)
        self._add(source)
        return source

    def gain_steps(self, range_db: float, interval: float, seed: int) -> None:
        """After each interval a new gain, uniform from -`range_db` to 0 dB."""
        gains = 10 ** (np.random.default_rng(seed).uniform(-range_db, 0, _TABLE_SIZE) / 20)
        self._multiply(*self._held(gains, interval), blocks.float_to_complex())

    def clipping(self) -> None:
        """Holds I and Q within ±1."""
        parts, joined = self.then(blocks.complex_to_float()), blocks.float_to_complex()
        for part in (0, 1):
            self._owner.connect((parts, part), analog.rail_ff(-1, 1), (joined, part))
        self._end = joined

    def eight_bits(self) -> None:
        """Rounds I and Q to 127ths, and saturates."""
        self.then(blocks.complex_to_interleaved_char(False, _FULL_SCALE_8_BIT))
        self.then(blocks.interleaved_char_to_complex(False, _FULL_SCALE_8_BIT))
