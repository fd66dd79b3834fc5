// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// What a noise variance, relative to the signal power, may be.

#include <algorithm>
#include <cfloat>

namespace gr::ssbmd {

constexpr double kMinNoiseVariance = 1e-12;
constexpr double kMaxNoiseVariance = 1e12;

/*! Within those bounds, and NaN as the upper one. */
inline double bounded_variance(double variance) {
    return variance < kMaxNoiseVariance ? std::max(variance, kMinNoiseVariance) : kMaxNoiseVariance;
}

/*! Whether a symbol's own variance erases it: infinite, NaN or negative. */
inline bool erases(float variance) { return !(variance >= 0 && variance <= FLT_MAX); }

} // namespace gr::ssbmd
