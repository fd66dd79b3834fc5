# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, ssbmd
from scipy import signal
from support import random_bytes
from support.radio import CAPACITY, FRAME_SAMPLES, Link, payload, receive, transmit
from support.streams import pdu, post, source, stream, wait_until


def test_small_pdus_share_a_frame_that_leaves_after_the_time_out():
    link = Link(timeout_ms=50)
    packets = [random_bytes(size, size) for size in range(50)]
    link.send(*packets)
    with link:
        assert link.packets(50) == packets
        assert link.tx.frames_sent() == 1


@pytest.mark.parametrize("transmission", ssbmd.Transmission.__members__.values())
def test_large_pdus_span_frames(transmission):
    packets = [
        random_bytes(size, size)
        for size in (CAPACITY - 2, CAPACITY - 4, 1, 3 * CAPACITY, ssbmd.MAX_PDU_BYTES, 7)
    ]
    with Link(transmission=transmission, timeout_ms=5) as link:
        link.send(*packets)
        assert link.packets(6) == packets


def test_a_pdu_with_a_lost_frame_is_not_delivered():
    second_frame_muted = blocks.multiply_cc()
    gate = np.ones(6 * FRAME_SAMPLES, np.complex64)
    gate[FRAME_SAMPLES + 100 : 2 * FRAME_SAMPLES - 100] = 0
    link = Link(second_frame_muted, transmission=ssbmd.Transmission.continuous)
    link._top.connect(source(gate), (second_frame_muted, 1))
    link.send(b"first", bytes(2 * CAPACITY), b"last")
    with link:
        assert link.packets(2) == [b"first", b"last"]


def test_bad_pdus_and_mode_messages_are_dropped():
    with Link(timeout_ms=5) as link:
        link.send(bytes(ssbmd.MAX_PDU_BYTES + 1))
        post(link.tx, "mode", pmt.intern("junk"))
        for port in ("pdus", "mode"):
            post(link.tx, port, pmt.from_long(3))
        link.send(b"fine")
        assert link.packets(1) == [b"fine"]
        assert (link.tx.pdus_dropped(), link.tx.mode().name) == (2, "ss-bmd")


def test_the_queue_is_bounded():
    link = Link()
    packet = pdu(bytes(ssbmd.MAX_PDU_BYTES))
    for _ in range(70):
        post(link.tx, "pdus", packet)
    with link:
        wait_until(lambda: link.tx.pdus_dropped() >= 7)
    assert link.tx.pdus_dropped() == 7


def test_idle_frames_keep_the_lock_and_have_no_spectral_lines():
    sink = blocks.vector_sink_c()
    top = gr.top_block()
    top.connect(
        ssbmd.modem_tx(transmission=ssbmd.Transmission.continuous),
        blocks.head(8, 40 * FRAME_SAMPLES + 400),
        sink,
    )
    top.run()
    samples = np.array(sink.data())
    result = receive(samples)
    assert (len(result.good), result.data) == (40, b"")
    frequencies, density = signal.welch(
        samples, nperseg=FRAME_SAMPLES, return_onesided=False, detrend=False
    )
    band = density[abs(frequencies) < 0.18]
    assert band.max() < 2.5 * band.mean()
    assert density[abs(frequencies) > 0.32].max() < 1e-4 * band.mean()


def test_bursts_have_their_tags_and_padding():
    result = stream(
        payload(20), ssbmd.modem_tx(transmission=ssbmd.Transmission.bursts, padding=1000)
    )
    bursts = result.tags("packet_len")
    starts = [start for start, _ in bursts]
    ends = [start + length for start, length in bursts]
    assert len(bursts) > 1
    assert [0, *ends] == [*starts, len(result.data)]
    assert result.tags("tx_sob") == [(start, True) for start in starts]
    assert result.tags("tx_eob") == [(end - 1, True) for end in ends]
    assert not any(result.data[end - 1000 : end].any() for end in ends)
    assert receive(result.data).data == payload(20)


@pytest.mark.parametrize("name", ["ss-bmd", "pas-0.50", "pas-1.00", "pas-5.00"])
@pytest.mark.parametrize("rolloff", [0.05, 0.2])
def test_the_default_level_does_not_clip(name, rolloff):
    samples = transmit(payload(40, name), name, 4, rolloff=rolloff)
    assert abs(samples.view(np.float32)).max() < 1
    assert np.sqrt(np.mean(abs(samples) ** 2)) == pytest.approx(0.2, rel=0.01)


def test_a_custom_mode_works_when_both_ends_have_it():
    mode = ssbmd.Mode.design(1.7, short=True, matcher="ess")
    samples = transmit(payload(2, mode), mode)
    assert receive(samples, modes=[mode]).data == payload(2, mode)
    stranger = receive(samples)
    assert (stranger.data, stranger.totals["mode_number"]) == (b"", ssbmd.air_number(mode))
    assert ssbmd.air_number(mode) >= 128


def test_custom_modes_need_different_numbers():
    first, second = (ssbmd.Mode("uniform-bicm").replace(ask=ask, air_number=200) for ask in (4, 16))
    with pytest.raises(ValueError, match="both have the air number 200"):
        ssbmd.modem_rx(modes=[first, second])
    assert ssbmd.air_number(first.replace(air_number=0)) >= 128


def test_the_outputs_of_the_receiver():
    modem, data, symbols = ssbmd.modem_rx(), blocks.vector_sink_b(), blocks.vector_sink_c()
    top = gr.top_block()
    top.connect(
        source(payload(2)), ssbmd.modem_tx(stream_id=9), blocks.multiply_const_cc(3j), modem, data
    )
    top.connect((modem, 1), symbols)
    top.run()
    pieces = [
        (tag.offset, pmt.to_python(tag.value))
        for tag in data.tags()
        if str(tag.key) == "ssbmd_data"
    ]
    assert pieces == [(at, {"stream_id": 9, "offset": at, "last": at > 0}) for at in (0, CAPACITY)]
    values = np.array(symbols.data()).view(float) * np.sqrt(2)
    assert len(values) == 2 * 21600
    assert abs(values[:, None] - ssbmd.Mode().points).min(axis=1).max() < 0.02


def test_an_overflow_is_marked_and_counted():
    mode = ssbmd.Mode.design(2, 8, "s2-short-5/6", matcher="arithmetic", overflow_probability=0.3)
    modem = ssbmd.modem_tx(mode)
    result = stream(payload(20, mode), modem)
    lost = [index for _, index in result.tags("ssbmd_overflow")]
    assert 0 < len(lost) == modem.frames_overflowed()
    assert receive(result.data, modes=[mode]).good == [
        index for index in range(20) if index not in lost
    ]
