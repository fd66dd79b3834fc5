# SPDX-License-Identifier: GPL-3.0-or-later
"""What all other packages may use. It needs only the standard library."""
