// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "air/common/fft.h"
#include "air/ofdm/ofdm_layout.h"

namespace gr::ssbmd {

/*!
 * The channel's response as a sum of a few paths within the guard, by orthogonal least squares.
 *
 * Each path costs the estimate one sample's worth of noise, so it takes only those that stand out.
 */
class PathEstimator {
public:
    /*!
     * For each subcarrier, over its cells y = H x + n:
     * \param correlations the sum of y conj(x) / var(n)
     * \param weights the sum of |x|^2 / var(n)
     * \param noise the unit in which those count var(n)
     * \param stride between the subcarriers that have cells
     * \return the number of paths
     */
    int estimate(const Samples& correlations, const std::vector<float>& weights, float noise,
                 int stride, Samples& response);

private:
    using Complex = std::complex<double>;

    template <typename T>
    void to_delays(const T& by_subcarrier, int stride);
    int choose_paths(const std::vector<Complex>& gram, double noise);

    Samples in_;
    Samples out_;
    std::vector<float> last_weights_[2]; // of all subcarriers, and of the preamble's
    std::vector<Complex> grams_[2];      // between two delays, by their difference
    std::vector<Complex> unexplained_;
    std::vector<double> norms_;        // of what the chosen paths leave of each delay's column
    std::vector<Complex> projections_; // of all delays on each chosen path, made orthonormal
    std::vector<Complex> gains_;
    std::vector<int> chosen_;
};

} // namespace gr::ssbmd
