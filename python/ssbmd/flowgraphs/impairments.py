# SPDX-License-Identifier: GPL-3.0-or-later
"""A fixed channel in shares of the symbol rate, to test and measure the modem.

`ssbmd.radio_channel` has the same stages and more, in hertz and with setters.
"""

from __future__ import annotations

import cmath
import math
from dataclasses import dataclass

from gnuradio import blocks, gr

from ..channel.chain import Chain, amplitude, noise_rms
from ..ssbmd_python import DEFAULT_LEVEL


@dataclass(frozen=True)
class Impairments:
    """What happens between `modem_tx` at its default level and `modem_rx`, in this order."""

    delay: int = 0  # samples
    echo_db: float = -math.inf  # its power counts as signal
    echo_delay: int = 0  # samples
    echo_phase: float = 0.0  # radians
    clock_ppm: float = 0.0
    carrier_offset: float = 0.0  # as a share of the symbol rate
    phase: float = 0.0  # radians
    linewidth: float = 0.0  # of Wiener phase noise, as a share of the symbol rate
    es_n0_db: float = math.inf
    iq_gain_db: float = 0.0
    iq_phase_deg: float = 0.0
    dc_db: float = -math.inf  # relative to the signal
    eight_bit: bool = False
    inverted: bool = False
    gain_db: float = 0.0


class radio_channel(gr.hier_block2):
    """Applies `impairments` to samples at `sps` samples a symbol."""

    def __init__(self, impairments: Impairments, sps: int = 2, seed: int = 1) -> None:
        samples = gr.io_signature(1, 1, gr.sizeof_gr_complex)
        super().__init__("radio_channel", samples, samples)
        what = impairments
        echo = amplitude(what.echo_db)
        taps = [1 + 0j] + [0j] * max(what.echo_delay, 1)
        taps[what.echo_delay] += cmath.rect(echo, what.echo_phase)
        taps = [tap * cmath.rect(1 / math.hypot(1, echo), what.phase) for tap in taps]
        chain = Chain(self)
        chain.then(blocks.delay(gr.sizeof_gr_complex, what.delay))
        chain.propagation(taps, what.clock_ppm, what.carrier_offset / sps)
        if what.linewidth:
            chain.wiener_phase_noise(what.linewidth / sps, seed)
        if math.isfinite(what.es_n0_db):
            chain.white_noise(noise_rms(DEFAULT_LEVEL, sps, what.es_n0_db), seed + 1)
        if what.iq_gain_db or what.iq_phase_deg:
            chain.iq_imbalance(what.iq_gain_db, what.iq_phase_deg, receiver=True)
        if math.isfinite(what.dc_db):
            chain.constant(DEFAULT_LEVEL * amplitude(what.dc_db))
        if what.eight_bit:
            chain.eight_bits()
        if what.inverted:
            chain.then(blocks.conjugate_cc())
        chain.gain(amplitude(what.gain_db))
        chain.close()
