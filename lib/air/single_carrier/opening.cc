// SPDX-License-Identifier: GPL-3.0-or-later
#include "air/single_carrier/opening.h"

namespace gr::ssbmd {

void write_opening(const Header& header, Sample* symbols) {
    write_header(header, symbols + kHalfPreamble);
    for (int i = 0; i < 2 * kHalfPreamble; ++i)
        symbols[preamble_position(i)] = preamble()[i];
}

void write_known_symbols(const Header& header, const FrameLayout& layout, Sample* frame) {
    write_opening(header, frame);
    for (int run = 0; run < layout.runs(); ++run)
        frame[layout.pilot_position(run)] = pilots()[run];
}

} // namespace gr::ssbmd
