# SPDX-License-Identifier: GPL-3.0-or-later
"""How much a transmitter still holds. SoapySDR has no call that tells, or that waits for it."""

from __future__ import annotations


class Backlog:
    """Samples that the driver took, less those that the sample rate has let go since."""

    def __init__(self, sample_rate: float) -> None:
        self._sample_rate = sample_rate
        self.empty_at = 0.0  # seconds, on the clock that `add` is given
        self.peak = 0.0  # samples: the queue's depth, once it has been full

    def add(self, samples: int, now: float) -> None:
        self.empty_at = max(self.empty_at, now) + samples / self._sample_rate
        self.peak = max(self.peak, (self.empty_at - now) * self._sample_rate)
