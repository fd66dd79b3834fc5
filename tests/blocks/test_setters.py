# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
from gnuradio import blocks, gr, ssbmd
from support.radio import payload, receive
from support.streams import source

MODE = "pas-short-5.00"


def test_a_new_level_spares_the_frame_before_it():
    sender, sink = ssbmd.modem_tx(MODE, timeout_ms=60000), blocks.vector_sink_c()

    class Knob(gr.sync_block):
        def __init__(self):
            super().__init__("knob", [np.complex64], None)
            self._random = np.random.default_rng(0)

        def work(self, inputs, _outputs):
            sender.set_level(self._random.uniform(0.1, 0.2))
            return min(len(inputs[0]), 2000)

    knob, top = Knob(), gr.top_block()
    top.connect(source(payload(200, MODE)), sender, sink)
    top.connect(sender, knob)
    top.run()
    result = receive(np.array(sink.data()))
    assert np.ptp([frame["level_db"] for frame in result.frames]) > 2
    assert result.data == payload(200, MODE)
