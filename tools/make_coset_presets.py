# SPDX-License-Identifier: GPL-3.0-or-later
"""Makes the `coset-` presets, and measures their thresholds.

Each has Maxwell-Boltzmann amplitudes with just enough entropy for its rate, on the smallest
constellation whose achievable rate is about as good as any. A matcher for pairs of amplitudes loses
fewer bits to its fixed composition, which wins at the highest rates.
"""

from __future__ import annotations

from pathlib import Path

import click
from gnuradio.ssbmd import Mode, theory
from gnuradio.ssbmd.design import predicted_threshold_db
from gnuradio.ssbmd.design.structure import Structure
from gnuradio.ssbmd.theory.ask import ASK_SIZES, COSETS, bit_levels
from measure_presets import SEED
from search_presets import threshold_db

#: A larger constellation has a higher peak power and is slower, so it must gain this much.
PRICE_OF_A_LEVEL_DB = 0.004
#: Name, rate, whether the frame is short, and the number in the air header.
LADDER = [(f"coset-{n / 4:.2f}", n / 4, False, 64 + n) for n in range(6, 21)] + [
    (f"coset-short-{n / 2:.2f}", n / 2, True, 96 + n) for n in range(3, 11)
]


def best_mode(rate: float, code: str) -> Mode:
    structures = [
        Structure(ask, code, bit_levels(ask) - 1 - unshaped, coset=True)
        for ask in ASK_SIZES
        if ask > COSETS
        for unshaped in (0, 1)
    ]

    def price_db(mode: Mode) -> float:
        # At the same spare entropy, the code has the same work to do.
        amplitudes = mode.amplitude_distribution
        parity = (mode.code_bits - mode.message_bits) / mode.symbols
        needed_db = theory.required_snr_db(
            amplitudes, theory.entropy(amplitudes) + 1 - parity, "coset"
        )
        return needed_db + PRICE_OF_A_LEVEL_DB * (mode.bit_levels + mode.shaped_levels) / 2

    return min((s.for_rate(rate) for s in structures if s.carries(rate)), key=price_db)


@click.command(help=__doc__)
@click.argument("folder", type=click.Path(file_okay=False, exists=True, path_type=Path))
@click.argument("names", nargs=-1, type=click.Choice([name for name, *_ in LADDER]))
@click.option("--normal-code", default="coset-normal", help="For the long frames.")
@click.option("--short-code", default="coset-short", help="For the short frames.")
@click.option("--errors", default=30, help="At each SNR around the threshold; 0 only predicts it.")
def main(
    folder: Path, names: tuple[str, ...], normal_code: str, short_code: str, errors: int
) -> None:
    for name, rate, short, air_number in LADDER:
        if names and name not in names:
            continue
        mode = best_mode(rate, short_code if short else normal_code)
        predicted = predicted_threshold_db(mode)
        found = threshold_db(mode, 1e-2, errors, predicted, SEED) if errors else predicted
        mode.replace(name=name, air_number=air_number, threshold_db=round(found, 2)).save(
            folder / f"{name}.json"
        )
        click.echo(
            f"{name}: {mode.ask}-ASK, {mode.shaped_levels} shaped, "
            f"{found:.3f} dB, {found - theory.shannon_snr_db(rate):.3f} dB "
            f"from Shannon, predicted {predicted:.2f} dB"
        )


if __name__ == "__main__":
    main()
