// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "air/single_carrier/frame_layout.h"

namespace gr::ssbmd {

/*!
 * Correlates the turns of the phase from symbol to symbol with the preamble's, every half symbol.
 *
 * The preamble turns by plus or minus 90 degrees, so the correlation is a sum with signs. It runs
 * in 16 bits, and takes three turns at a time from the four sums a +- b +- c, which are made once.
 */
class TurnCorrelator {
public:
    static constexpr int kTurns = 2 * (kHalfPreamble - 1);
    static constexpr int kMostPositions = 2050;

    TurnCorrelator();

    /*!
     * \param phases of size 1, two a symbol: \p positions and an opening more
     * \return the largest power
     */
    float correlate(const Sample* phases, int positions);
    Sample at(ptrdiff_t position) const {
        return Sample(sums_[2 * position], sums_[2 * position + 1]) / kScale;
    }

private:
    static constexpr float kScale = 255; // so that kTurns of them fit

    std::vector<int> added_; // places in the triples
    std::vector<int> subtracted_;
    AlignedVector<int16_t> turns_;
    AlignedVector<int16_t> triples_;
    AlignedVector<int16_t> sums_;
};

} // namespace gr::ssbmd
