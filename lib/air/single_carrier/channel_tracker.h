// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "air/common/smoother.h"
#include "air/common/soft_reference.h"

namespace gr::ssbmd {

/*!
 * The flat gain g of z = g x + n along a frame, from all that is known of the symbols x.
 *
 * While the gain keeps its size, phase and amplitude are smoothed apart, as an oscillator moves
 * only the phase. In fading, the gain is smoothed as one complex value.
 */
class ChannelTracker {
public:
    struct Estimate {
        Samples gains;
        std::vector<float> error_variances;
        double misfit = 0; //!< -2 ln likelihood; it compares starts on the same symbols
        double phase_error =
            0; //!< the mean of the error's variance across the gain, unless it fades
        bool fades = false;
    };

    /*! Finds the gain without an earlier estimate. \param noise the variance of each n */
    const Estimate& start(const Samples& symbols, const Reference& reference,
                          const std::vector<float>& noise);
    /*! Improves on the last estimate. */
    const Estimate& refine(const Samples& symbols, const Reference& reference,
                           const std::vector<float>& noise);

    const Estimate& estimate() const { return estimate_; }

private:
    void measure(const Samples& symbols, const Reference& reference,
                 const std::vector<float>& noise, const Sample* gains);
    void smooth_complex();
    void smooth_polar();
    void interpolate(size_t symbols);

    // For each block of symbols:
    Smoother::Values measured_;
    std::vector<double> precisions_;
    Smoother::Values gains_;
    std::vector<double> error_variances_;
    Smoother::Values parts_;
    std::vector<double> part_precisions_;

    Smoother complex_smoother_;
    Smoother amplitude_smoother_;
    Smoother phase_smoother_;
    Estimate estimate_;
};

} // namespace gr::ssbmd
