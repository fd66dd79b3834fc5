# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds symbol rates from the band's edges.

The spectrum of a linear modulation repeats at the symbol rate R, so X(f) and X(f - R) carry the
same data where the roll-off lets both through. The product of one edge's signal and the other's
conjugate thus holds a tone at R. Taking only the edges, whitened, and only the times when the band
is occupied, keeps out the noise that hides this tone in |x|^2 at a small roll-off.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import fft

from .channel import Channel
from .parameters import TINY_POWER, Powers
from .spectra import block_means, peak_position, power_of, smoothed

#: How far to each side of an edge the filters reach, in band widths: for small to large roll-offs.
_EDGE_REACHES = (0.035, 0.1, 0.3)
_ENVELOPE_CELL_SYMBOLS = 128
_ENVELOPE_SMOOTHING = 5
#: Of the envelope's peak. Without the weakest signal the power is 0.41 of that with it.
_OCCUPIED = 0.55
_INTERPOLATION = 2
_MAX_LINES = 3
#: Lines closer than this share of the rate give the modem the same preamble.
_SAME_RATE = 4e-4


@dataclass(frozen=True)
class Line:
    rate: float
    #: Its power over the noise's, less the ln(N) that the best of the N rates tried has by chance.
    significance: float


def _occupancy(channel: Channel, centre: float, width: float) -> Powers:
    """1 where the band is in use and else 0, in equal steps over the channel's period."""
    reach = fft.next_fast_len(int(0.4 * width * channel.period))
    envelope = power_of(fft.ifft(channel.whitened(centre, reach)))
    envelope = smoothed(block_means(envelope, _ENVELOPE_CELL_SYMBOLS), _ENVELOPE_SMOOTHING)
    # A click is shorter than a frame, and must not set the peak.
    peak = np.sort(envelope)[-min(_ENVELOPE_SMOOTHING + 2, len(envelope))]
    return np.asarray(envelope > _OCCUPIED * peak, np.float32)


def find_lines(channel: Channel, centre: float, width: float, tolerance: float) -> list[Line]:
    """The likeliest rates within the share `tolerance` of `width`, best first."""
    occupancy = _occupancy(channel, centre, width)
    edges = (centre - width / 2, centre + width / 2)
    trials = [(edges, edge_reach) for edge_reach in _EDGE_REACHES]
    if tolerance > _EDGE_REACHES[0]:
        # The narrowest filters must sit right on the edges, which the channel shows more sharply.
        steps = (channel.steepest(edges[0], rising=True), channel.steepest(edges[1], rising=False))
        trials.append((steps, _EDGE_REACHES[0]))
    lines = []
    for (lower, upper), edge_reach in trials:
        lower, upper = channel.nearest(lower), channel.nearest(upper)
        reach = int(edge_reach * width * channel.period)
        size = fft.next_fast_len(3 * reach)
        taper = np.sqrt(
            np.sin(np.pi * (np.arange(2 * reach, dtype=np.float32) + 0.5) / (2 * reach))
        )
        low, high = (fft.ifft(channel.whitened(f, reach) * taper, size) for f in (lower, upper))
        product = high * low.conj() * occupancy[np.arange(size) * len(occupancy) // size]
        span = max(int(_INTERPOLATION * min(tolerance, edge_reach) * width * channel.period), 2)
        lags = np.arange(-span, span + 1)
        tones = power_of(fft.fft(product, _INTERPOLATION * size)[lags])
        # The noise falls with the lag as the filters' overlap does: the autocorrelation of a sine.
        shift = (np.pi / (2 * reach * _INTERPOLATION) * np.abs(lags)).astype(np.float32)
        tones /= (np.pi - shift) * np.cos(shift) + np.sin(shift)
        tones /= np.median(tones) / np.log(2) + TINY_POWER  # in noise, exponential with mean 1
        chance = np.log(1 + 2 * span / _INTERPOLATION * occupancy.mean())
        peaks = 1 + np.flatnonzero((tones[1:-1] > tones[:-2]) & (tones[1:-1] >= tones[2:]))
        for peak in peaks[np.argsort(-tones[peaks])[:_MAX_LINES]]:
            lag = lags[0] + peak_position(tones, peak)
            rate = upper - lower + lag / _INTERPOLATION / channel.period
            lines.append(Line(float(rate), float(tones[peak] - chance)))
    best: list[Line] = []
    for line in sorted(lines, key=lambda line: -line.significance):
        if all(abs(line.rate / other.rate - 1) > _SAME_RATE for other in best):
            best.append(line)
    return best[:_MAX_LINES]
