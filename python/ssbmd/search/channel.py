# SPDX-License-Identifier: GPL-3.0-or-later
"""Cuts a band out of the history."""

from __future__ import annotations

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from .bands import Band
from .history import History
from .parameters import TINY_POWER, Samples, wrapped
from .spectra import block_means, power_of

#: The least sample rate of a channel, in band widths. A roll-off of 1 takes 2.
_OVERSAMPLING = 2.5
#: The decimator's blocks and the overlap at each of their ends, in output samples.
_BLOCK, _OVERLAP = 1024, 64
#: The share of the output's band over which the decimator's response falls, on each side.
_TRANSITION = 0.1
_BATCH_SAMPLES = 1 << 18
#: With zeros up to this length, whole numbers of bins give any symbol rate to 25 ppm.
_MIN_SYMBOLS = 10000
_DENSITY_CELLS_PER_WIDTH = 64
#: A step in the density is measured over this many cells on each side.
_STEP_CELLS = 8
#: A density this far above the band's median is interference.
_EXCESS = 4.0
#: The copy for the modem fades out over this many symbol rates beyond the signal.
_GUARD = 0.05


def _decimated(
    history: History, start: int, stop: int, centre_bin: int, decimation: int
) -> Samples:
    """Overlap-save: of each block's spectrum, only the bins around the centre are taken back."""
    size, lead = _BLOCK * decimation, _OVERLAP * decimation
    hop = size - 2 * lead
    bins = np.rint(fft.fftfreq(_BLOCK) * _BLOCK).astype(int)
    response = np.sin(np.pi / 2 * np.minimum((0.5 - abs(bins) / _BLOCK) / _TRANSITION, 1)) ** 2
    blocks, batch = math.ceil((stop - start) / hop), max(_BATCH_SAMPLES // size, 1)
    output = np.empty((blocks, _BLOCK - 2 * _OVERLAP), np.complex64)
    for first in range(0, blocks, batch):
        index = np.arange(first, min(first + batch, blocks))
        origin = start + first * hop - lead
        samples = history.read(origin, origin + len(index) * hop + 2 * lead)
        spectra = fft.fft(sliding_window_view(samples, size)[::hop])[:, (centre_bin + bins) % size]
        spectra *= response.astype(np.float32)
        # Each block's shift starts at phase 0, and must go on where the last one's ended.
        spectra *= np.exp(-2j * np.pi * (index * hop * centre_bin % size) / size)[:, None]
        output[index] = fft.ifft(spectra)[:, _OVERLAP:-_OVERLAP]
    return output.ravel()[: math.ceil((stop - start) / decimation)]


class Channel:
    """The spectrum of one long FFT over a band and its surroundings, without the radio's DC."""

    def __init__(self, history: History, band: Band, start: int, stop: int) -> None:
        self.band, self.start, self.stop = band, start, stop
        decimation = 1 << max(math.floor(-math.log2(_OVERSAMPLING * band.width)), 0)
        if decimation == 1:
            self._shift, samples = 0.0, history.read(start, stop)
        else:
            centre_bin = round(band.centre * _BLOCK * decimation)
            self._shift = centre_bin / (_BLOCK * decimation)
            samples = _decimated(history, start, stop, centre_bin, decimation)
        samples /= max(float(np.abs(samples.view(np.float32)).max()), TINY_POWER)
        dc_frequency = wrapped(-self._shift) * decimation
        if self._shift == 0:
            samples -= samples.mean()
        elif abs(dc_frequency) < 0.5:
            dc = np.exp(2j * np.pi * dc_frequency * np.arange(len(samples))).astype(np.complex64)
            samples -= dc * (samples * dc.conj()).mean()
        size = fft.next_fast_len(max(len(samples), int(_MIN_SYMBOLS / band.width / decimation)))
        #: The FFT's length in samples of the input: the bins in one cycle a sample.
        self.period: int = size * decimation
        self._spectrum: Samples = fft.fft(samples, size, norm="ortho")
        self._cell = max(int(band.width * self.period / _DENSITY_CELLS_PER_WIDTH), 1)
        self._density = block_means(power_of(self._spectrum), self._cell) + np.float32(TINY_POWER)

    def _bin_of(self, frequency: float) -> int:
        return round(wrapped(frequency - self._shift) * self.period)

    def nearest(self, frequency: float) -> float:
        """The frequency of the nearest bin."""
        return frequency + (
            self._bin_of(frequency) / self.period - wrapped(frequency - self._shift)
        )

    def steepest(self, frequency: float, rising: bool) -> float:
        """The frequency within a fifth of the band's width where the density steps most."""
        reach = _DENSITY_CELLS_PER_WIDTH // 5
        steps = np.arange(-reach - _STEP_CELLS, reach + _STEP_CELLS)
        first = self._bin_of(frequency) + int(steps[0]) * self._cell
        bins = (first + np.arange(len(steps) * self._cell)) % len(self._spectrum)
        levels = np.log(block_means(power_of(self._spectrum[bins]), self._cell) + TINY_POWER)
        falls = np.convolve(levels, np.repeat([-1, 1], _STEP_CELLS), "valid")
        best = int(np.argmin(falls) if rising else np.argmax(falls))
        return frequency + (best - reach) * self._cell / self.period

    def whitened(self, frequency: float, reach: int) -> Samples:
        """The 2 * reach bins around a frequency, scaled to a power of about 1 throughout."""
        bins = (self._bin_of(frequency) + np.arange(-reach, reach)) % len(self._spectrum)
        return np.asarray(self._spectrum[bins] / np.sqrt(self._density[bins // self._cell]))

    def resampled(self, centre: float, rate: float, rolloff: float) -> tuple[Samples, float]:
        """The signal around `nearest(centre)` at 2 samples a symbol, and the rate that fits it.

        Neighbours beyond the roll-off are removed, and humps and tones are turned down.
        """
        size = round(2 * rate * self.period)
        offsets = fft.ifftshift(np.arange(size) - size // 2)
        bins = (self._bin_of(centre) + offsets) % len(self._spectrum)
        distance = np.abs(offsets).astype(np.float32) * np.float32(2 / size)  # in symbol rates
        density = self._density[bins // self._cell]
        plateau = np.median(density[distance < 0.4][:: self._cell])
        gain = np.clip(((1 + rolloff) / 2 + _GUARD - distance) / _GUARD, 0, 1)
        gain *= np.where(density > _EXCESS * plateau, np.sqrt(plateau / density), 1)
        samples = fft.ifft(self._spectrum[bins] * gain, norm="ortho")
        count = math.ceil((self.stop - self.start) * size / self.period)
        return np.asarray(samples[:count], np.complex64), size / 2 / self.period
