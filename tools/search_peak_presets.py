# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds the `peak-` presets.

For each rate it ranks the constellations and codes that leave a little shaping by their predicted
threshold behind a hard limiter, each at its best peak. The best get a bit mapping by EXIT analysis,
and are simulated. The lowest threshold without an error floor wins. Its peak is then chosen for a
limiter and for Rapp's amplifier together, the limiter counting twice.
"""

from __future__ import annotations

import math
from pathlib import Path

import click
from bit_mapping import MappingSearch
from gnuradio.ssbmd import Amplifier, LdpcCode, Mode
from gnuradio.ssbmd.channel.amplified import AmplifiedChannel
from gnuradio.ssbmd.design import best_peak, predicted_threshold_db
from gnuradio.ssbmd.design.structure import Structure
from gnuradio.ssbmd.theory.ask import ASK_SIZES, bit_levels
from measure_presets import SEED
from search_presets import FLOOR_ERROR_RATE, floor_of, report, threshold_db

LIMITER, RAPP = Amplifier("limiter"), Amplifier("rapp")
#: Name, rate, and the number in the air header.
LADDER = [(f"peak-{n / 2:.2f}", n / 2, 110 + n) for n in range(2, 9)]
#: Deeper shaping raises the peaks by more than it gains.
MOST_SHAPING_BITS = 0.4
FINALISTS = 3


def candidates(rate: float) -> list[Mode]:
    codes = [name for name in LdpcCode.names() if name.startswith("s2") and "normal" in name]
    structures = [
        Structure(ask, code, shaped)
        for ask in ASK_SIZES
        for code in codes
        if bit_levels(ask) < rate + 1.6
        for shaped in {0, min(bit_levels(ask) - 1, 3)}
    ]
    return [
        s.for_rate(rate)
        for s in structures
        if s.carries(rate) and s.shaping_bits(rate) < MOST_SHAPING_BITS
    ]


def mappings(mode: Mode) -> list[Mode]:
    """The usual one, the best, and one on the way, which has a lower floor."""
    if mode.message_bits <= (mode.bit_levels - 1) * mode.symbols:
        return [mode]
    path = MappingSearch(mode).climb()
    return list(dict.fromkeys([mode, path[len(path) // 3], path[-1]]))


def search(rate: float) -> Mode:
    ranked = {mode: best_peak(mode, LIMITER)[1] for mode in candidates(rate)}
    rough = {}
    for mode in sorted(ranked, key=ranked.__getitem__)[:FINALISTS]:
        # What the peak limit adds to the threshold depends on the distribution alone.
        added_db = ranked[mode] - predicted_threshold_db(mode)
        for mapped in mappings(mode):
            rough[mapped] = threshold_db(mapped, 0.1, 15) + added_db
            report(mapped, f"an error rate of 0.1 at about {rough[mapped]:.2f} dB")
    for best in sorted(rough, key=rough.__getitem__):
        if (floor := floor_of(best, threshold_db(best, 1e-2, 30))) <= FLOOR_ERROR_RATE:
            return best
        report(best, f"has a floor of {floor:.0e}")
    raise click.ClickException(f"all finalists for {rate} bit have an error floor")


def with_peak(mode: Mode, **labels: object) -> Mode:
    mode = mode.replace(peak_db=best_peak(mode, LIMITER, LIMITER, RAPP)[0])
    clipping_db = 10 * math.log10(AmplifiedChannel(mode, None).distortion)
    measured_db = threshold_db(mode, 1e-2, 20, seed=SEED)
    return mode.replace(
        threshold_db=round(measured_db, 2), clipping_db=round(clipping_db, 1), **labels
    )


@click.command()
@click.argument("names", nargs=-1, type=click.Choice([name for name, *_ in LADDER]))
@click.option("--output", type=Path, required=True, help="The folder for the mode files.")
def main(names: tuple[str, ...], output: Path) -> None:
    """Search the presets NAMES, or all. A released preset must never be replaced."""
    output.mkdir(parents=True, exist_ok=True)
    for name, rate, number in LADDER:
        if name in names or not names:
            mode = with_peak(search(rate), name=name, air_number=number)
            mode.save(output / f"{name}.json")
            click.echo(f"{name}: {mode.ask}-ASK, {mode.code}, peak {mode.peak_db} dB")


if __name__ == "__main__":
    main()
