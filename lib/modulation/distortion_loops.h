// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// The vector loops of the LearningDemapper.

#include <gnuradio/ssbmd/kernels/learning_demapper.h>

namespace gr::ssbmd {

/*! Where the parameters start: Re c0 to c2, Im c0 to c2, then a and b along and across a point. */
enum DistortionParameter { kGain = 0, kTurn = 3, kRadial = 6, kTangential = 8 };

constexpr int kDistortionLanes = 16;

struct DistortionProblem {
    const Constellation* constellation;
    const float* log_priors;
    std::array<float, LearningDemapper::kParameters> parameters;
    int count;
    // Padded to a multiple of kDistortionLanes:
    const float* reals;
    const float* imaginaries;
    const float* weights; //!< the usual noise variance over the sample's; 0 erases it
};

/*! ln L of the parameters, its gradient, and the sum of the samples' gradients' outer products. */
struct Likelihood {
    double value = 0;
    LearningDemapper::Parameters gradient{};
    std::array<LearningDemapper::Parameters, LearningDemapper::kParameters> information{};
};

Likelihood distortion_likelihood(const DistortionProblem& problem);
void distorted_llrs(const DistortionProblem& problem, float* llr);
void undo_distortion(const DistortionProblem& problem, std::complex<float>* samples);

} // namespace gr::ssbmd
