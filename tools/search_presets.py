# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds the `pas-` presets. Run it as `scripts/env python3 tools/search_presets.py --help`.

For each rate it ranks all constellations, codes and depths of shaping by their achievable rate,
improves the bit mapping of the best by EXIT analysis, simulates the finalists, and keeps the one
with the lowest threshold that also has no error floor.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from pathlib import Path

import click
from bit_mapping import MappingSearch
from gnuradio.ssbmd import LdpcCode, Mode, theory
from gnuradio.ssbmd.design import predicted_threshold_db
from gnuradio.ssbmd.design.structure import Structure
from gnuradio.ssbmd.simulation import Setup, Simulator, find_threshold, simulate
from gnuradio.ssbmd.theory.ask import ASK_SIZES, bit_levels

ITERATIONS = 100
FLOOR_MARGIN_DB = 0.5
FLOOR_ERROR_RATE = 2.1e-5
#: A larger constellation has a higher peak power and is slower, so it must gain this much.
PRICE_OF_A_LEVEL_DB = 0.015
#: Name, rate, whether the frame is short, and the number in the air header.
LADDER = [(f"pas-{n / 4:.2f}", n / 4, False, 16 + n) for n in range(2, 21)] + [
    (f"pas-short-{n / 2:.2f}", n / 2, True, 48 + n) for n in range(1, 11)
]


def structures(rate: float, short: bool, bch: bool) -> list[Structure]:
    """Those with all parity on the sign, and near the best in achievable rate."""
    dvb = [LdpcCode(name) for name in LdpcCode.names() if name.startswith("s2")]
    codes = [code for code in dvb if (code.n < 64800) == short]
    found = {
        structure: structure.ideal_snr_db(rate)
        for ask, code in itertools.product(ASK_SIZES, codes)
        if (code.n - code.k) * bit_levels(ask) + 360 * bch <= code.n
        and rate < bit_levels(ask) < rate + 3
        for shaped in range(max(0, min(bit_levels(ask) - 2, 2)), bit_levels(ask))
        if (structure := Structure(ask, code.name, shaped, bch)).carries(rate)
    }
    return [
        structure
        for structure, snr_db in found.items()
        if snr_db < min(found.values()) + (0.8 if short else 0.25)
    ]


def finalists(rate: float, short: bool) -> Iterator[list[Mode]]:
    """Rounds of candidates: the best pairs of constellation and code, then more with BCH.

    Each comes with its usual mapping, its best one, and one on the way, which has a lower floor.
    """
    for bch, ranks in (
        (False, slice(0, 3)),
        (True, slice(0, 3)),
        (True, slice(3, 6)),
        (True, slice(6, 9)),
    ):
        if ranks.start == 0:
            pairs: dict[tuple[int, str], Mode] = {}
            for mode in sorted(
                (s.for_rate(rate) for s in structures(rate, short, bch)), key=predicted_threshold_db
            ):
                pairs.setdefault((mode.ask, mode.code), mode)
        candidates: list[Mode] = []
        for mode in list(pairs.values())[ranks]:
            movable = mode.ask > 2 and mode.message_bits > (mode.bit_levels - 1) * mode.symbols
            path = MappingSearch(mode).climb() if movable else [mode]
            candidates += dict.fromkeys([mode, path[len(path) // 3], path[-1]])
        yield list(dict.fromkeys(candidates))


def threshold_db(
    mode: Mode, target: float, errors: int, start_db: float | None = None, seed: int = 1
) -> float:
    with Simulator(Setup(mode, seed=seed, max_iterations=ITERATIONS)) as simulator:
        return find_threshold(simulator, target, errors, start_db)


def floor_frames(mode: Mode) -> int:
    return 40000 if mode.code_bits == 64800 else 100000


def floor_of(mode: Mode, snr_db: float) -> float:
    """The frame error rate above the threshold; it stops once that is sure to be too high."""
    errors = int(FLOOR_ERROR_RATE * floor_frames(mode)) + 2
    result = simulate(
        mode,
        snr_db + FLOOR_MARGIN_DB,
        floor_frames(mode),
        errors,
        seed=2,
        max_iterations=ITERATIONS,
    )
    return result.points[0].frame_error_rate


def report(mode: Mode, news: str) -> None:
    click.echo(
        f"  {mode.ask}-ASK {mode.code}, {mode.shaped_levels} shaped, {len(mode.levels)} "
        f"pieces{', BCH' * mode.bch}: {news}",
        err=True,
    )


def search(rate: float, short: bool) -> Mode:
    """Each finalist that has a floor brings in the next round. If all have one, the lowest wins."""
    rough: dict[Mode, float] = {}
    rounds = finalists(rate, short)
    floors: dict[Mode, float] = {}
    for attempt in itertools.count():
        for mode in next(rounds, []) if attempt < 2 or attempt % 4 == 0 or not rough else []:
            rough[mode] = threshold_db(mode, 0.1, 15 if short else 40)
            report(
                mode,
                f"predicted {predicted_threshold_db(mode):.2f} dB; an error rate of 0.1 at "
                f"{rough[mode]:.2f} dB",
            )
        if not rough:
            break
        best = min(rough, key=lambda mode: rough[mode] + PRICE_OF_A_LEVEL_DB * mode.bit_levels)
        rough_db = rough.pop(best)
        snr_db = threshold_db(best, 1e-2, 20 if short else 30, rough_db + (0.12 if short else 0.05))
        floor = floors[best.replace(threshold_db=round(snr_db, 2))] = floor_of(best, snr_db)
        if floor <= FLOOR_ERROR_RATE:
            break
        report(best, f"has a floor of {floor:.0e}")
    return min(floors, key=floors.__getitem__)


@click.command()
@click.argument("names", nargs=-1, type=click.Choice([name for name, *_ in LADDER]))
@click.option("--output", type=Path, required=True, help="The folder for the mode files.")
def main(names: tuple[str, ...], output: Path) -> None:
    """Search the presets NAMES, or all. A released preset must never be replaced."""
    output.mkdir(parents=True, exist_ok=True)
    for name, rate, short, number in LADDER:
        if name in names or not names:
            mode = search(rate, short)
            mode.replace(name=name, air_number=number, threshold_db=mode.threshold_db).save(
                output / f"{name}.json"
            )
            gap = (mode.threshold_db or 0) - theory.shannon_snr_db(rate)
            click.echo(
                f"{name}: {mode.ask}-ASK, {mode.code}, BCH {mode.bch}, {gap:.2f} dB from Shannon"
            )


if __name__ == "__main__":
    main()
