// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <complex>
#include <vector>

namespace gr::ssbmd {

/*! A measurement of a gain that walks at random, and what the GainTracker makes of it. */
struct WalkPoint {
    int time;
    double noise; //!< of the measurement, per real dimension
    std::complex<double> measured;
    std::complex<double> estimate;
    double variance;             //!< of the forward estimate
    std::complex<double> phase;  //!< that the gains hold
    std::complex<double> sample; //!< the known symbols' own measurement
};

using WalkTrials = std::array<double, 12>;

/*!
 * The log-likelihood of each of these rising variances a symbol, by Kalman filters side by side.
 */
WalkTrials walk_likelihoods(const std::vector<WalkPoint>& points, const WalkTrials& process_noises,
                            int dimensions);

} // namespace gr::ssbmd
