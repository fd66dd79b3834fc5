# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures `ssbmd link` between two network namespaces, on simulated radios. It needs root."""

from __future__ import annotations

import contextlib
import statistics
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import click
from gnuradio import ssbmd
from link_trials import Stations, Transfer, two_stations

SYMBOL_RATE = 1e6


@contextlib.contextmanager
def running(*options: str, snr_db: float = 25) -> Iterator[Stations]:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "key").write_text("a key for trials only")
        keyed = ["--key", f"{folder}/key", *options]
        with two_stations(Path(folder), *keyed, snr_db=snr_db) as stations:
            start = time.monotonic()
            stations.wait_for_ping()
            click.echo(f"the first ping returned after {time.monotonic() - start:.2f} s")
            yield stations


@click.group(help=__doc__)
def main() -> None:
    pass


@main.command()
@click.option("--snr", "snr_db", default=25.0)
@click.option("--drop", default=0.0, help="The share of frames lost each way.")
@click.option("--seconds", default=15)
@click.option("--congestion", default="cubic")
def speed(snr_db: float, drop: float, seconds: int, congestion: str) -> None:
    """The round trip alone and beside a TCP transfer, and that transfer's rate."""
    with running("--drop", str(drop), snr_db=snr_db) as stations:
        time.sleep(1)
        alone = stations.ping(40)
        transfer = Transfer(stations, congestion=congestion)
        time.sleep(2)
        start, first = time.monotonic(), transfer.received
        beside = stations.ping(10 * seconds, 0.1)
        rate = (transfer.received - first) / (time.monotonic() - start)
        whole = transfer.finish()
        modes = [entry["tx_mode"] for entry in stations.statistics(0)[-seconds:]]
    payload = statistics.mean(
        ssbmd.air_frame_bytes(mode) * SYMBOL_RATE / ssbmd.air_frame_symbols(mode) for mode in modes
    )
    for name, trips, sent in (("alone", alone, 40), ("beside TCP", beside, 10 * seconds)):
        click.echo(f"ping {name}: {statistics.mean(trips):.0f} ms, {len(trips)} of {sent} back")
    click.echo(
        f"TCP: {8e-6 * rate:.2f} Mbit/s, {rate / payload:.1%} of the payload rate of "
        f"{statistics.mode(modes)}; {'whole' if whole else 'DAMAGED'}"
    )


@main.command()
@click.option("--minutes", default=30)
def soak(minutes: int) -> None:
    """A TCP transfer through a fade each minute, with both processes' memory."""
    with running("--drop", "0.02") as stations:
        transfer = Transfer(stations)
        for minute in range(1, minutes + 1):
            for snr_db, seconds in ((25, 40), (6, 10), (-20, 3), (15, 7)):
                stations.set_snr_db(snr_db)
                time.sleep(seconds)
            pages = [
                Path(f"/proc/{p.pid}/statm").read_text().split()[1]
                for p in stations.processes.values()
            ]
            sizes = " and ".join(f"{int(count) / 256:.1f}" for count in pages)
            click.echo(f"{minute} min: {sizes} MiB, {transfer.received / 1e6:.0f} MB received")
        click.echo("whole" if transfer.finish() else "DAMAGED")


if __name__ == "__main__":
    main()
