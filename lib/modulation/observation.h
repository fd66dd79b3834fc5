// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

namespace gr::ssbmd {

/*! The real samples of a frame, and their noise variance relative to the signal power. */
struct Observation {
    const float* samples;
    const float* noise_variances; //!< one for each sample, which may erase it; or null, and then
    double noise_variance;        //!< this is the variance of all
};

} // namespace gr::ssbmd
