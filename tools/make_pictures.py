# SPDX-License-Identifier: GPL-3.0-or-later
"""Draws the manual's pictures of shaping and of the radio frame into docs/images."""

from __future__ import annotations

from pathlib import Path

import numpy as np
from gnuradio import ssbmd
from gnuradio.ssbmd.simulation import simulate
from matplotlib.figure import Figure

FOLDER = Path(__file__).resolve().parents[1] / "docs" / "images"
MODES = {"uniform-bicm": ("Uniform 64-QAM", "tab:red"), "ss-bmd": ("Shaped 64-QAM", "tab:blue")}
SNRS_DB = {"uniform-bicm": np.arange(13.1, 13.51, 0.05), "ss-bmd": np.arange(12.1, 12.51, 0.05)}


def draw_shaping() -> None:
    figure = Figure(figsize=(10, 3.2), dpi=100, layout="constrained")
    *squares, rates = figure.subplots(1, 3, width_ratios=[1, 1, 1.4])
    for axes, (name, (title, colour)) in zip(squares, MODES.items(), strict=True):
        mode = ssbmd.Mode(name)
        shares = ssbmd.theory.point_distribution(mode.amplitude_distribution)
        i, q = np.meshgrid(mode.points, mode.points)
        axes.scatter(i, q, 5000 * np.outer(shares, shares), colour, linewidths=0)
        axes.set(title=title, xlim=(-2.4, 2.4), ylim=(-2.4, 2.4), xticks=[], yticks=[], aspect=1)
        axes.set_xlabel("area: how often a point is sent")
        points = simulate(mode, SNRS_DB[name].tolist(), 3000, 40, max_iterations=100).points
        shown = [point for point in points if point.frame_errors > 2]
        rates.semilogy([p.snr_db for p in shown], [p.frame_error_rate for p in shown], color=colour)
    low, high = sorted(ssbmd.Mode(name).threshold_db or 0 for name in MODES)
    rates.annotate("", (low, 1e-2), (high, 1e-2), arrowprops={"arrowstyle": "->"})
    rates.text((low + high) / 2, 1.25e-2, f"{high - low:.1f} dB", ha="center")
    rates.set(title="The same data rate and mean power", xlabel="SNR (dB)", ylabel="frames lost")
    rates.grid(alpha=0.3)
    figure.savefig(FOLDER / "shaping.png")


def draw_frame() -> None:
    figure = Figure(figsize=(10, 2.3), dpi=100, layout="constrained")
    axes = figure.add_subplot(xlim=(-0.1, 20.1), ylim=(-0.1, 3.1))
    axes.axis("off")
    known, header, data, fields = "#f6d38b", "#f0a58f", "#a9cbe8", "#dddddd"
    run = [("data\n50", 2.6, data), ("pilot\n1", 0.9, known)]
    symbols = [("preamble\n64", 1.9, known), ("header: mode, number\n128", 3.8, header)]
    symbols += [("preamble\n64", 1.9, known), *run, *run, ("…", 1.9, "white"), *run]
    payload = [
        (f"{name}", 1.2, fields) for name in ("kind\n1", "length\n2", "stream\n2", "offset\n5")
    ]
    payload += [("your bytes\n5386 in ss-bmd", 6.4, data), ("CRC\n4", 1.2, fields)]
    for row, left, bottom in ((symbols, 0.0, 2.0), (payload, 7.6, 0.0)):
        for text, width, colour in row:
            axes.bar(left, 1, width, bottom, align="edge", color=colour, edgecolor="black")
            axes.text(left + width / 2, bottom + 0.5, text, ha="center", va="center", size=9)
            left += width
    axes.annotate("", (9, 2), (9, 1), arrowprops={"arrowstyle": "->"})
    axes.text(9.2, 1.5, "matcher, LDPC code, interleaver, QAM", va="center", size=9)
    axes.text(0, 1.65, "On the air, in symbols", va="center", size=9, style="italic")
    axes.text(7.4, 0.5, "The payload, in bytes", ha="right", va="center", size=9, style="italic")
    figure.savefig(FOLDER / "frame.png")


if __name__ == "__main__":
    draw_shaping()
    draw_frame()
