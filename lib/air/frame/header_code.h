// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "air/common/sample.h"
#include "air/frame/header.h"

namespace gr::ssbmd {

constexpr int kHeaderSymbols = 128;

inline Sample qpsk(int i_bit, int q_bit) {
    return Sample(i_bit != 0 ? -1.F : 1.F, q_bit != 0 ? -1.F : 1.F) * static_cast<float>(M_SQRT1_2);
}

/*! Writes kHeaderSymbols. */
void write_header(const Header& header, Sample* symbols);

/*! Decodes kHeaderSymbols with the right phase and any gain. Empty if the checksum is wrong. */
std::optional<Header> read_header(const Sample* symbols);

} // namespace gr::ssbmd
