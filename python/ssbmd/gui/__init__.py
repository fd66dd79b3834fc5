# SPDX-License-Identifier: GPL-3.0-or-later
"""Qt parts for the flowgraphs that GRC generates."""
