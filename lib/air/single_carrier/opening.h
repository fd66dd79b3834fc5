// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "air/single_carrier/frame_layout.h"

namespace gr::ssbmd {

/*! Writes the kOpeningSymbols of a frame: preamble and header. */
void write_opening(const Header& header, Sample* symbols);

/*! Writes the opening and the pilots to their places in \p frame. */
void write_known_symbols(const Header& header, const FrameLayout& layout, Sample* frame);

} // namespace gr::ssbmd
