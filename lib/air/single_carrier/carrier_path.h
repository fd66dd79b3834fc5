// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "air/common/tone_search.h"
#include "air/single_carrier/frame_layout.h"

#include <array>
#include <cstdint>

namespace gr::ssbmd {

/*! The carrier's phase over a frame, from its pilots: good enough for a smoother to start from. */
class CarrierPath {
public:
    /*! \param stripped a value for each symbol: the known ones without their modulation, else 0 */
    void take(const Samples& stripped, const FrameLayout& layout);

    /*! The phase of each symbol, in cycles, at the one frequency that fits best. */
    void steady(std::vector<double>& cycles);
    /*!
     * The same for a frequency that drifts or leaps, by a Viterbi search in which each survivor
     * carries its own phase. \return false, with nothing written, if one frequency leaves nothing
     * to gain
     */
    bool wandering(std::vector<double>& cycles);

private:
    static constexpr int kFrequencies = 64; // over a cycle from pilot to pilot

    int symbols_ = 0;
    Samples pilots_; // evenly spaced, and limited in size; the first few stand for the opening
    std::vector<int> times_;
    double steady_coherence_ = 0;
    std::vector<std::array<uint8_t, kFrequencies>> predecessors_;
    ToneSearch tone_search_;
};

} // namespace gr::ssbmd
