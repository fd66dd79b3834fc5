# SPDX-License-Identifier: GPL-3.0-or-later
"""A station as a block with message ports."""

from __future__ import annotations

import time
from typing import Any

import pmt
from gnuradio import gr

from ..support.files import StrPath
from .authentication import read_key
from .station import Station

NO_KEY_WARNING = "there is no key, so anyone on the frequency can inject packets"
_STATISTICS_SECONDS = 0.2


def _bytes_of(message: Any) -> bytes | None:
    """A PDU's bytes, or text as UTF-8."""
    value = pmt.cdr(message) if pmt.is_pair(message) else message
    if pmt.is_u8vector(value):
        return bytes(pmt.u8vector_elements(value))
    return pmt.symbol_to_string(value).encode() if pmt.is_symbol(value) else None


def _pdu(data: bytes) -> Any:
    return pmt.cons(pmt.make_dict(), pmt.init_u8vector(len(data), list(data)))


def _entry(dictionary: Any, key: str) -> Any:
    found = pmt.is_dict(dictionary) and pmt.dict_has_key(dictionary, pmt.intern(key))
    return pmt.to_python(pmt.dict_ref(dictionary, pmt.intern(key), pmt.PMT_NIL)) if found else None


class link(gr.basic_block):
    """Delivers the PDUs of the port `send` to the port `received` of another such block.

    Connect `tx_pdus` and `tx_mode` to a `modem_tx` that sends idle frames, and that block's `stats`
    to `tx_stats`, which paces the link. Connect a `modem_rx`'s `pdus` and `stats` to `rx_pdus` and
    `rx_stats`. The port `stats` publishes `statistics()`.

    Args:
        address, peer, family, symbol_rate: as for `Station`.
        key_file: with it, frames are authenticated.
        max_delay_ms: for how long a packet is sent again; 0 for 1 s, or 30 frames.
    """

    def __init__(
        self,
        address: int | None = None,
        peer: int | None = None,
        key_file: StrPath = "",
        family: str = "pas",
        symbol_rate: float = 1e6,
        max_delay_ms: float = 0,
    ) -> None:
        super().__init__("link", None, None)
        key = read_key(key_file) if key_file else None
        self._station = Station(address, peer, key, family, symbol_rate, max_delay_ms / 1e3 or None)
        self._logger = gr.logger(self.alias())
        if key is None:
            self._logger.warn(NO_KEY_WARNING)
        self._next_statistics = 0.0
        for port in ("received", "tx_pdus", "tx_mode", "stats"):
            self.message_port_register_out(pmt.intern(port))
        for port in ("send", "rx_pdus", "rx_stats", "tx_stats"):
            self.message_port_register_in(pmt.intern(port))
            self.set_msg_handler(pmt.intern(port), getattr(self, f"take_{port}"))

    def statistics(self) -> dict[str, Any]:
        return self._station.statistics(time.monotonic())

    def _publish(self, port: str, message: Any) -> None:
        self.message_port_pub(pmt.intern(port), message)

    def take_send(self, message: Any) -> None:
        if (packet := _bytes_of(message)) is None:
            self._logger.error("dropped a message that is neither a vector of bytes nor text")
        else:
            self._station.send(packet, time.monotonic())

    def take_rx_pdus(self, message: Any) -> None:
        for packet in self._station.receive(_bytes_of(message) or b"", time.monotonic()):
            self._publish("received", _pdu(packet))

    def take_rx_stats(self, message: Any) -> None:
        mode, snr_db, advice = (_entry(message, key) for key in ("mode", "snr_db", "advice"))
        if isinstance(mode, str) and isinstance(snr_db, float):
            self._station.hear(mode, snr_db, str(advice))

    def take_tx_stats(self, message: Any) -> None:
        """The modem has made a frame. One more PDU is due, unless one still waits there."""
        if _entry(message, "backlog_bytes") != 0:
            return
        now = time.monotonic()
        mode, pdu = self._station.next_frame(now)
        self._publish("tx_mode", pmt.intern(mode.name))
        self._publish("tx_pdus", _pdu(pdu))
        if now >= self._next_statistics:
            self._next_statistics = now + _STATISTICS_SECONDS
            known = {key: value for key, value in self.statistics().items() if value is not None}
            self._publish("stats", pmt.to_pmt(known))
