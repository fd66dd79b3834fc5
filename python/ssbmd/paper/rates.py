# SPDX-License-Identifier: GPL-3.0-or-later
"""Fig. 1, and the achievable rates in the text."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from .. import theory
from ..simulation import plots
from ..support.files import as_csv, write_atomically
from .comparison import Row

#: The paper's P*, for |x| = 1, 3, 5, 7. Its dots and P_S follow from this near-optimum.
P_STAR = (0.4676, 0.3237, 0.1507, 0.0579)
_SNRS_FOR_2_BIT = {
    "shannon": "11.76",
    "cm": "11.848",
    "ss-bmd": "11.857",
    "bs-bicm": "12.01",
    "uniform-bicm": "12.73",
}


def dots() -> dict[str, tuple[float, float]]:
    """SNR and rate of CM and SS-BMD with P*, and of BS-BICM with its marginals, at one scaling."""
    snr_db = theory.required_snr_db(P_STAR, 2)
    zeros = theory.point_distribution(P_STAR) @ (1 - theory.gray_labels(8)[:, 1:])
    product = theory.product_distribution(zeros)
    product_snr_db = snr_db + 20 * float(
        np.log10(theory.unit_points(P_STAR)[-1] / theory.unit_points(product)[-1])
    )
    return {
        "cm": (snr_db, theory.rate(P_STAR, snr_db, "symbol")),
        "ss-bmd": (snr_db, theory.rate(P_STAR, snr_db)),
        "bs-bicm": (product_snr_db, theory.rate(product, product_snr_db)),
    }


def figure_1(folder: Path) -> None:
    snrs_db = np.linspace(11.7, 12.8, 12).round(1).tolist()
    rates = {
        scheme: [theory.best_rate(scheme, 8, snr).rate for snr in snrs_db]
        for scheme in theory.SCHEMES
    }
    marked = dots()
    write_atomically(
        folder / "fig1.csv",
        as_csv([("snr_db", *rates), *zip(snrs_db, *rates.values(), strict=True)]),
    )
    write_atomically(
        folder / "fig1-dots.csv",
        as_csv([("scheme", "snr_db", "rate"), *((name, *dot) for name, dot in marked.items())]),
    )
    with plots.figure(
        folder / "fig1.png", "Fig. 1: power-rate curves of 8-ASK", "bit per real symbol"
    ) as axes:
        plots.draw_rates(axes, snrs_db, rates)
        for scheme, dot in marked.items():
            axes.plot(*dot, "o", color=plots.SCHEME_STYLES[scheme][1], markersize=5)
        axes.axhline(2, color="grey", linewidth=0.8)
        axes.set(xlim=(11.7, 12.8), ylim=(1.9, 2.1))


def rate_rows() -> list[Row]:
    rows = [
        Row(
            f"SNR for 2 bit, {plots.SCHEME_STYLES[scheme][0]} (dB)",
            printed,
            f"{theory.best_snr(scheme, 8, 2).snr_db:.3f}",
        )
        for scheme, printed in _SNRS_FOR_2_BIT.items()
    ]
    marked = dots()
    snr_loss, rate_gain = np.subtract(marked["bs-bicm"], marked["ss-bmd"])
    tilted, exponent = theory.tilt(P_STAR, 1.75)
    return [
        *rows,
        Row("Dots: rate gain of the marginals (bit)", "0.076", f"{rate_gain:.3f}"),
        Row("Dots: their SNR loss (dB)", "0.67", f"{snr_loss:.2f}"),
        Row("Tilt λ", "0.8672", f"{exponent:.4f}"),
        Row(
            "P_S of 1, 3, 5, 7",
            "0.4415, 0.3209, 0.1654, 0.0722",
            ", ".join(f"{share:.4f}" for share in tilted),
        ),
        Row(
            "Loss of P_S against P* (dB)",
            "0.028",
            f"{theory.required_snr_db(tilted, 2) - marked['ss-bmd'][0]:.3f}",
        ),
    ]
