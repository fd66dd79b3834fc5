# SPDX-License-Identifier: GPL-3.0-or-later
"""The second input of soft_demapper and receiver: a noise variance for each symbol."""

import numpy as np
import pytest
from gnuradio import blocks, gr, ssbmd
from support import random_bytes, variance
from support.streams import Streamed, source, stream, tag

MODE = ssbmd.Mode("pas-2.00")
FRAME = MODE.symbols // 2
FRAME_BYTES = MODE.data_bits // 8


def run(block, samples, variances, tags=(), chunks=(None, None)):
    floats = block.output_signature().sizeof_stream_item(0) == gr.sizeof_float
    sink = blocks.vector_sink_f() if floats else blocks.vector_sink_b()
    top = gr.top_block()
    for port, feed in enumerate([source(samples, tags), source(variances)]):
        cutter = blocks.copy(feed.output_signature().sizeof_stream_item(0))
        if chunks[port]:
            cutter.set_max_noutput_items(chunks[port])
        top.connect(feed, cutter, (block, port))
    top.connect(block, sink)
    top.run()
    return Streamed(np.array(sink.data(), np.float32 if floats else np.uint8), list(sink.tags()))


def receiver(**options):
    return ssbmd.receiver(MODE, complex=True, variance_input=True, **options)


def sent(frames):
    data = random_bytes(frames * FRAME_BYTES)
    return data, stream(data, ssbmd.transmitter(MODE, complex=True))


def gaussian(variances, seed=0):
    pairs = np.random.default_rng(seed).normal(size=(len(variances), 2))
    return np.sqrt(variances / 2) * (pairs @ [1, 1j])


def right_frames(result, data):
    frames = result.data.reshape(-1, FRAME_BYTES)
    right = [x.tobytes() == data[i * FRAME_BYTES :][:FRAME_BYTES] for i, x in enumerate(frames)]
    assert right == result.reports("ok")
    return right


@pytest.mark.parametrize(("margin_db", "quantizer_bits"), [(0.6, 0), (1, 0), (1, 6)])
def test_a_burst_that_the_decoder_is_told_of(margin_db, quantizer_bits):
    data, clean = sent(20)
    snr_db = MODE.threshold_db + margin_db
    variances = np.full((20, FRAME), variance(snr_db))
    for row, start in zip(variances, np.linspace(0, FRAME - 250, 20, dtype=int), strict=True):
        row[start : start + 250] += 100
    samples = clean.data + gaussian(variances.ravel())
    result = run(receiver(quantizer_bits=quantizer_bits), samples, variances, clean.all_tags)
    assert right_frames(result, data) == [True] * 20
    # The burst takes 2.3% of the symbols, and so of their 2.2 bit, at 6 dB a bit.
    assert result.reports("snr_db") == pytest.approx([snr_db - 0.35] * 20, abs=0.1)
    untold = stream(samples, ssbmd.receiver(MODE, snr_db, complex=True))
    assert not any(untold.reports("ok"))


@pytest.mark.parametrize(("margin_db", "decodes"), [(2, False), (4.5, True)])
def test_rayleigh_fading_with_known_gains(margin_db, decodes):
    data, clean = sent(10)
    gains = gaussian(np.ones(len(clean.data)), seed=1)
    noise = np.full(len(gains), variance(MODE.threshold_db + margin_db))
    samples = (gains * clean.data + gaussian(noise)) / gains
    result = run(receiver(), samples, noise / abs(gains) ** 2)
    assert right_frames(result, data) == [decodes] * 10
    assert [snr_db > MODE.threshold_db for snr_db in result.reports("snr_db")] == [decodes] * 10
    assert not any(stream(samples, ssbmd.receiver(MODE, complex=True)).reports("ok"))


@pytest.mark.parametrize("chunks", [(None, None), (997, None), (None, 64), (4099, 1001)])
@pytest.mark.parametrize("longer", ["samples", "variances", "neither"])
def test_llrs_are_those_on_arrays_however_the_streams_are_cut(chunks, longer):
    random = np.random.default_rng(0)
    count = 3 * MODE.symbols - 500
    samples = random.normal(size=3 * MODE.symbols).astype(np.float32)
    variances = variance(random.uniform(0, 20, len(samples))).astype(np.float32)
    result = run(
        ssbmd.soft_demapper(MODE),
        samples[: None if longer == "samples" else count],
        variances[: None if longer == "variances" else count],
        chunks=chunks,
    )
    variances[count:] = np.inf
    expected = ssbmd.SoftDemapper(MODE).demap(samples.reshape(3, -1), variances.reshape(3, -1))
    assert np.array_equal(result.data, expected.ravel())


@pytest.mark.parametrize("steps", [False, True])
def test_bad_variances_erase_and_an_erased_frame_gives_no_llrs(steps):
    samples = np.random.default_rng(0).normal(size=(2, MODE.symbols))
    variances = np.full(samples.shape, 0.1)
    variances[0, :3], samples[0, 3], variances[0, 3] = [np.inf, np.nan, -1], np.nan, np.inf
    variances[1, 1000:] = np.nan
    result = run(ssbmd.soft_demapper(MODE, steps=steps), samples, variances)
    llr = (result.data.view(np.int8) / 6 if steps else result.data).reshape(2, -1)
    variances[0, :3] = np.inf
    expected = ssbmd.SoftDemapper(MODE, llr_limit=127 / 6 if steps else 1e30).demap(
        samples[0], variances[0]
    )
    np.testing.assert_allclose(llr[0], expected[0], atol=0.5001 / 6 * steps)
    assert not llr[1].any()


def test_soft_bits_behind_the_quantizer():
    random = np.random.default_rng(0)
    samples = random.normal(size=MODE.symbols)
    variances = variance(random.uniform(-45, 50, MODE.symbols))
    variances[::9] = np.inf
    samples[::6] = np.nan
    variances[MODE.symbols // 5 :] = np.minimum(variances[MODE.symbols // 5 :], 1)
    result = run(ssbmd.soft_demapper(MODE, quantizer_bits=5, steps=True), samples, variances)
    expected = 6 * ssbmd.SoftDemapper(MODE, 5, llr_limit=127 / 6).demap(samples, variances)[0]
    np.testing.assert_allclose(result.data.view(np.int8), expected, rtol=0.008, atol=0.6)


def test_the_effective_snr():
    variances = np.repeat(variance(np.array([-10.0, 13, 90, 60, 0]))[:, None], FRAME, axis=1)
    variances[3, ::2] = variances[4] = np.inf
    result = run(receiver(), sent(5)[1].data, variances)
    snr_db = result.reports("snr_db")
    assert snr_db[:3] == pytest.approx([-10, 13, 90], abs=1e-3)
    assert 5 < snr_db[3] < 9  # half of an entropy of about 2.6 bit
    assert -121 < snr_db[4] < -100
    assert result.reports("ok")[2:] == [True, False, False]


@pytest.mark.parametrize("chunks", [(None, None), (999, 1777)])
@pytest.mark.parametrize(
    ("change", "expected"),
    [(-700, [True, False, False, True, True, True]), (700, [True, False, True, True, True, True])],
)
def test_the_variances_follow_a_realignment(change, expected, chunks):
    data, clean = sent(6)
    variances = np.full(6 * FRAME, variance(17))
    variances[np.arange(len(variances)) % 1000 > 980] = 100  # fatal unless they stay in place
    samples = clean.data + gaussian(variances)
    cut = FRAME + 2000
    kept = np.r_[:cut, cut - change : len(samples)]
    tags = [
        tag(offset + change * (offset > cut), "ssbmd_start", value)
        for offset, value in clean.tags("ssbmd_start")
    ]
    result = run(receiver(), samples[kept], variances[kept], tags, chunks)
    assert right_frames(result, data) == expected
