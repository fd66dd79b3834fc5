# SPDX-License-Identifier: GPL-3.0-or-later
"""One end of a link. It has no socket, device, thread or clock: each call is given the time."""

from __future__ import annotations

import math
import secrets
from collections import Counter
from typing import Any

from ..ssbmd_python import Mode, air_frame_symbols, air_number, air_pdu_bytes
from . import frames
from .authentication import LEAST_KEY_BYTES, TAG_BYTES, with_tag, without_tag
from .frames import ANY_STATION, NO_SNR, Header, RejectedError
from .peer import Peer, Verdict
from .queue import FlowQueue
from .receiver import Receiver
from .sender import MAX_PACKET_BYTES, Sender

FAMILIES = ("pas", "pas-short", "coset", "coset-short", "peak", "fading")
# Times are in seconds, but no shorter than so many frames of the safest mode.
_PATIENCE = (0.3, 8)
_MAX_DELAY = (1.0, 30)
_LONGEST_WAIT = (3.0, 90)
# CoDel's target and interval, in frames of the mode in use. Each lost frame holds a flow's packets
# up for a round trip and then lets them go at once, and its queue must ride that out.
_TARGET = (0.08, 4)
_INTERVAL = (0.4, 20)
_ROUND_TRIP_GAIN = 0.1


def _seconds(least: tuple[float, int], frame_seconds: float) -> float:
    return max(least[0], least[1] * frame_seconds)


def _checked_address(name: str, address: int | None) -> int | None:
    if address is not None and not 0 <= address < ANY_STATION:
        raise ValueError(f"{name} is {address}; allowed are 0 to {ANY_STATION - 1}")
    return address


class Station:
    """Takes packets with `send`, and gives the peer's from `receive`, whole and in order.

    Call `next_frame` whenever the modem has room for a frame, also while there is no data. It is
    not thread-safe. No received PDU raises.

    Args:
        address: 0 to 65534; by default a random one.
        peer: the only station to talk to; by default the first that answers.
        key: authenticates all frames; `read_key` takes one from a file.
        family: the presets to choose from: one of `FAMILIES`.
        symbol_rate: in symbol/s. It scales the time-outs of a slow link.
        max_delay: the seconds for which a packet is sent again; by default 1, or 30 frames.
    """

    def __init__(
        self,
        address: int | None = None,
        peer: int | None = None,
        key: bytes | None = None,
        family: str = "pas",
        symbol_rate: float = 1e6,
        max_delay: float | None = None,
    ) -> None:
        if family not in FAMILIES:
            raise ValueError(f"family is {family!r}; allowed are {', '.join(FAMILIES)}")
        if not 1 <= symbol_rate <= 1e9:
            raise ValueError(f"symbol_rate is {symbol_rate}; allowed are 1 to 1e9")
        if max_delay is not None and not 0 < max_delay <= 3600:
            raise ValueError(f"max_delay is {max_delay}; it must be above 0, and at most 3600")
        if key is not None and len(key) < LEAST_KEY_BYTES:
            raise ValueError(f"the key has {len(key)} bytes; it needs {LEAST_KEY_BYTES}")
        _checked_address("address", address)
        self.address = secrets.randbelow(ANY_STATION) if address is None else address
        if peer == self.address:
            raise ValueError(f"peer is {peer}, which is this station's own address")
        self._key, self._symbol_rate = key, symbol_rate
        presets = [Mode.preset(name) for name in Mode.presets()]
        self._by_number = {air_number(mode): mode for mode in presets}
        self._numbers = {mode.name: number for number, mode in self._by_number.items()}
        self._ladder = sorted(
            (mode for mode in presets if mode.name.rpartition("-")[0] == family),
            key=lambda mode: mode.rate,
        )
        self.mode = self._advised = self._ladder[0]
        slowest = self._frame_seconds()
        self._patience = _seconds(_PATIENCE, slowest)
        self._max_delay = max_delay or _seconds(_MAX_DELAY, slowest)
        self._peer = Peer(self.address, _checked_address("peer", peer), self._patience)
        self._queue = FlowQueue(*self._queue_times(), _seconds(_LONGEST_WAIT, slowest))
        self._sender, self._receiver = Sender(), Receiver()
        self._number = 0
        self._acknowledged_at = -math.inf  # when the peer last showed that it hears us
        self._advice = 0
        self._heard_mode: str | None = None
        self._heard_snr_db: float | None = None
        self._peer_snr_db: float | None = None
        self._round_trip: float | None = None
        self._counts: Counter[str] = Counter()
        #: How many PDUs were ignored, by reason.
        self.rejected: Counter[str] = Counter()

    def _frame_seconds(self) -> float:
        """Of the single carrier. OFDM takes about a fifth longer, which the time-outs allow for."""
        return air_frame_symbols(self.mode) / self._symbol_rate

    def _queue_times(self) -> tuple[float, float]:
        return _seconds(_TARGET, self._frame_seconds()), _seconds(_INTERVAL, self._frame_seconds())

    def is_up(self, now: float) -> bool:
        """Whether each end hears the other."""
        return now - self._acknowledged_at < self._patience

    def send(self, packet: bytes, now: float) -> None:
        """Queues a packet of up to 65535 bytes. A larger one is dropped and counted."""
        if len(packet) > MAX_PACKET_BYTES:
            self._counts["packets_too_large"] += 1
        else:
            self._queue.push(packet, now)

    def hear(self, mode: str, snr_db: float, advice: str) -> None:
        """What the modem says of a frame that it has found, good or not."""
        self._heard_mode = mode
        self._heard_snr_db = snr_db if math.isfinite(snr_db) else None
        self._advice = self._numbers.get(advice, self._advice)

    def next_frame(self, now: float) -> tuple[Mode, bytes]:
        """The next PDU, and the mode in which it fills at most one radio frame."""
        is_up = self.is_up(now)
        mode = self._advised if is_up else self._ladder[0]
        if mode is not self.mode:
            self.mode = mode
            self._queue.target, self._queue.interval = self._queue_times()
        self._number += 1
        sender, receiver, peer = self._sender, self._receiver, self._peer
        sender.abandon_before(now - self._max_delay)
        room = air_pdu_bytes(mode) - frames.HEADER_BYTES - TAG_BYTES * bool(self._key)
        chunks = sender.fill(self._number, room * is_up, now, lambda: self._queue.pop(now))
        snr_db = self._heard_snr_db
        header = Header(
            source=self.address,
            destination=peer.destination(now),
            session=peer.own_session,
            peer_session=peer.session,
            challenge=peer.challenge,
            response=peer.response,
            number=self._number,
            floor=sender.floor,
            delivered=receiver.delivered,
            highest_number=receiver.highest_number,
            received=receiver.received,
            advice=self._advice,
            snr_tenths_db=NO_SNR if snr_db is None else round(10 * min(max(snr_db, -100), 100)),
        )
        frame = frames.pack(header, chunks, bool(self._key))
        return mode, with_tag(self._key, frame) if self._key else frame

    def _opened(self, pdu: bytes) -> tuple[Header, list[frames.Chunk]]:
        if frames.is_authenticated(pdu) != bool(self._key):
            raise RejectedError("made without a key" if self._key else "made with a key")
        return frames.unpack(without_tag(self._key, pdu) if self._key else pdu)

    def _take_feedback(self, header: Header, now: float) -> None:
        round_trip = self._sender.acknowledge(header, now)
        if round_trip is not None:
            self._acknowledged_at = now
            usual = round_trip if self._round_trip is None else self._round_trip
            self._round_trip = usual + _ROUND_TRIP_GAIN * (round_trip - usual)
        advised = self._by_number.get(header.advice)
        self._advised = next((mode for mode in self._ladder if mode is advised), self._ladder[0])
        self._peer_snr_db = None if header.snr_tenths_db == NO_SNR else header.snr_tenths_db / 10

    def receive(self, pdu: bytes, now: float) -> list[bytes]:
        """Takes a PDU from the modem, and gives the packets that it completes."""
        try:
            header, chunks = self._opened(pdu)
            verdict = self._peer.judge(header, now)
        except RejectedError as error:
            self.rejected[str(error)] += 1
            return []
        if verdict is Verdict.adopted:
            # The peer's earlier self may have delivered what is in flight, so that is not repeated.
            self._sender.abandon_before(math.inf)
            self._receiver = Receiver()
            self._acknowledged_at = -math.inf
            self._counts["sessions"] += 1
        if verdict is Verdict.greeting or header.peer_session != self._peer.own_session:
            return []
        self._take_feedback(header, now)
        self._receiver.note_frame(header.number)
        packets = self._receiver.take(header.floor, chunks)
        self._counts["received_packets"] += len(packets)
        self._counts["received_bytes"] += sum(map(len, packets))
        return packets

    def statistics(self, now: float) -> dict[str, Any]:
        """docs/link.md lists the keys."""
        is_up, is_heard, sender = self.is_up(now), self._peer.is_heard(now), self._sender
        return {
            "up": is_up,
            "station": self.address,
            "peer": self._peer.address if is_heard else None,
            "sessions": self._counts["sessions"],
            "tx_mode": self.mode.name,
            "tx_snr_db": self._peer_snr_db if is_up else None,
            "rx_mode": self._heard_mode if is_heard else None,
            "rx_snr_db": self._heard_snr_db if is_heard else None,
            "frames_sent": self._number,
            "frames_lost": sender.lost_frames,
            "acknowledged_bytes": sender.acknowledged_bytes,
            "resent_bytes": sender.resent_bytes,
            "received_bytes": self._counts["received_bytes"],
            "received_packets": self._counts["received_packets"],
            "packets_abandoned": sender.abandoned,
            "packets_dropped": self._queue.dropped + self._counts["packets_too_large"],
            "frames_rejected": self.rejected.total(),
            "round_trip_ms": 1e3 * self._round_trip if is_up and self._round_trip else None,
            "queue_ms": 1e3 * self._queue.last_wait,
        }
