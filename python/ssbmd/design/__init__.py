# SPDX-License-Identifier: GPL-3.0-or-later
"""Making modes: for a rate, for an SNR, or from an amplitude distribution."""

from .peaks import best_peak, predicted_peak_threshold_db, predicted_threshold_db
from .request import design, ladder

__all__ = ["best_peak", "design", "ladder", "predicted_peak_threshold_db", "predicted_threshold_db"]
