// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>

namespace gr::ssbmd {

constexpr int kLevelsPerEntry = 4;

/*! The steps of up to four bit levels for each cell, one a byte, the first level lowest. */
struct StepTable {
    const int32_t* entries; //!< one more than cells: the last is for samples that are not finite
    int cells;              //!< of equal width, symmetric about 0
    float cells_per_unit;
    int levels;
};

/*! Writes levels * \p count steps, ordered by level. */
void look_up_steps(const StepTable& table, const float* samples, int count, int8_t* steps);

} // namespace gr::ssbmd
