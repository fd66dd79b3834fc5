# SPDX-License-Identifier: GPL-3.0-or-later
import itertools

import numpy as np
import pmt
from gnuradio import blocks, gr, ssbmd
from gnuradio.ssbmd.design import ladder
from support import random_bytes
from support.radio import impair, payload, receive, transmit
from support.streams import pdu, post, source, stored, wait_until


def test_changing_the_mode_on_every_frame_loses_none():
    modem, sink = ssbmd.modem_tx(timeout_ms=60000), blocks.vector_sink_c()
    top = gr.top_block()
    top.connect(modem, sink)
    top.start()
    names = [str(name) for name in np.random.default_rng(0).permutation(ssbmd.Mode.presets())]
    packets = [random_bytes(ssbmd.air_frame_bytes(name) - 2) for name in names]
    post(modem, "pdus", pdu(b"x"))  # so that a few bytes always wait, and the signal never ends
    for count, (name, packet) in enumerate(zip(names, packets, strict=True), 1):
        post(modem, "mode", pmt.intern(name))
        wait_until(lambda name=name: modem.mode().name == name)
        post(modem, "pdus", pdu(packet))
        wait_until(lambda count=count: modem.frames_sent() == count)
    post(modem, "system", pmt.cons(pmt.intern("done"), pmt.from_long(1)))
    top.wait()
    samples = np.array(sink.data())
    names.append(names[-1])
    assert len(samples) == 2 * (sum(map(ssbmd.air_frame_symbols, names)) + 96)  # back to back
    result = receive(impair(samples, es_n0_db=35, carrier_offset=0.05))
    assert [frame["mode"] for frame in result.frames] == names
    assert result.data == b"x" + b"".join(packets)


def advice(snr_db, mode="ss-bmd", **options):
    modem, debug = ssbmd.modem_rx(**options), blocks.message_debug()
    top = gr.top_block()
    top.connect(source(impair(transmit(payload(40, mode), mode), es_n0_db=snr_db)), modem)
    top.msg_connect(modem, "mode", debug, "store")
    top.run()
    return stored(debug)


def test_the_advice_keeps_its_margin_and_the_frame_length():
    snr_db = ssbmd.Mode("pas-3.00").threshold_db + 1.2
    assert advice(snr_db)[-1] == "pas-3.00"
    assert advice(snr_db, margin_db=1.8)[-1] == "pas-2.75"
    assert advice(snr_db + 1, "pas-short-1.00")[-1] == "pas-short-3.00"
    assert advice(3)[-1] == "pas-0.50"  # from frames that all fail


def test_the_advice_stays_within_the_family():
    snr_db = ssbmd.Mode("coset-3.00").threshold_db + 1.2
    assert advice(snr_db, "coset-1.50")[-1] == "coset-3.00"
    assert advice(snr_db + 1, "coset-short-1.50")[-1] == "coset-short-3.00"
    assert advice(5, "coset-2.00")[-1] == "coset-1.50"


def test_hysteresis_keeps_the_advice_still_at_a_border():
    border = ssbmd.Mode("pas-3.00").threshold_db + 0.5
    changes = [
        len(list(itertools.groupby(advice(border, hysteresis_db=hysteresis)))) - 1
        for hysteresis in (0, 0.5)
    ]
    assert changes[0] > 3
    assert changes[1] <= 1


def test_a_ramp_delivers_nine_tenths_of_the_best_in_hindsight():
    snrs_db = np.concatenate([np.linspace(6, 30, 2400), np.linspace(30, 6, 2400)])
    hold = 10000  # samples at each SNR
    sender, receiver, sink = (
        ssbmd.modem_tx("pas-0.50", level=1),
        ssbmd.modem_rx(),
        blocks.null_sink(1),
    )
    fading = blocks.multiply_cc()
    top = gr.top_block()
    top.connect(
        source(random_bytes(9973), repeat=True),
        sender,
        fading,
        ssbmd.awgn_channel(-10 * np.log10(2), complex=True),
        receiver,
        sink,
    )
    top.connect(
        source(10 ** (snrs_db / 20) + 0j), blocks.repeat(gr.sizeof_gr_complex, hold), (fading, 1)
    )
    top.msg_connect(receiver, "mode", sender, "mode")
    top.run()
    presets = [
        (mode.threshold_db, ssbmd.air_frame_bytes(mode) / (2 * ssbmd.air_frame_symbols(mode)))
        for mode in ladder()
    ]
    best = hold * sum(
        max(rate for threshold, rate in presets if threshold <= snr_db) for snr_db in snrs_db
    )
    print(f"delivered {sink.nitems_read(0) / best:.3f} of the best")
    assert sink.nitems_read(0) >= 0.9 * best
