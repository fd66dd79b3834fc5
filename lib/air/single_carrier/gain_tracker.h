// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "air/common/tone_search.h"
#include "air/single_carrier/blind_phase.h"
#include "air/single_carrier/walk_likelihoods.h"

namespace gr::ssbmd {

/*! The symbols of a frame that the receiver knows: opening and pilots, all of power 1. */
struct KnownSymbols {
    std::vector<int> positions;
    Samples values;
};

/*!
 * The channel's complex gain over a frame, from its known symbols.
 *
 * Phase and amplitude are each taken as a random walk and smoothed in both directions. How fast
 * they walk is chosen by likelihood, frame by frame, so there is no loop bandwidth to set.
 */
class GainTracker {
public:
    /*! \return the gain at each known symbol */
    const Samples& track(const Sample* symbols, const KnownSymbols& known);

    /*! Improves the gains from track() by one measurement of their phase error for each pilot. */
    void refine(const std::vector<BlindPhase::Measurement>& measurements);

    /*! The carrier offset that it found, in cycles a symbol. */
    double frequency() const { return frequency_; }

private:
    using Value = std::complex<double>;
    using Point = WalkPoint;

    void filter(double process_noise);
    void smooth(int dimensions);
    template <typename Factor>
    void scale_gains(const Factor& factor_of);

    double power_ = 0;
    double frequency_ = 0;
    Samples stripped_;
    std::vector<Point> points_;
    Samples gains_;
    ToneSearch tone_search_;
};

} // namespace gr::ssbmd
