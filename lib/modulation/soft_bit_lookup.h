// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>

namespace gr::ssbmd {

constexpr int kLevelsPerEntry = 4;

/*! The soft bits of up to four bit levels for each cell, one a byte, the first level lowest. */
struct SoftBitTable {
    const int32_t* entries; //!< one more than cells: the last is for samples that are not finite
    int cells;              //!< of equal width, symmetric about 0
    float cells_per_unit;
    int levels;
};

/*! Writes levels * \p count soft bits, ordered by level. */
void look_up_soft_bits(const SoftBitTable& table, const float* samples, int count,
                       int8_t* soft_bits);

} // namespace gr::ssbmd
