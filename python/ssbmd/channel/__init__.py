# SPDX-License-Identifier: GPL-3.0-or-later
"""A simulated radio channel: standard profiles, stages of stock blocks, and `radio_channel`."""
