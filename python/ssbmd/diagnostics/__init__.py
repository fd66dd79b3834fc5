# SPDX-License-Identifier: GPL-3.0-or-later
"""Whether an installation works, and how fast."""
