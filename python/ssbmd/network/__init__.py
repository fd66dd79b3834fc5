# SPDX-License-Identifier: GPL-3.0-or-later
"""A link layer above the modem's PDUs: two stations that deliver each other's packets in order."""

from .authentication import read_key
from .station import Station

__all__ = ["Station", "read_key"]
