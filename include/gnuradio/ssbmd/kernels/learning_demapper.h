// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ssbmd/kernels/constellation.h>

#include <array>
#include <complex>

namespace gr::ssbmd {

struct DistortionProblem;

/*!
 * \brief Learns from a frame of QAM symbols what clipping and compression have done to each point,
 * and demaps with that.
 *
 * Such distortion depends only on a point's power. With t = |x|^2 - 1, the point x arrives at
 * x (c0 + c1 t + c2 t^2), with complex c. Its noise has the variances exp(a + b t), with one pair
 * a, b along x and another across it. These ten numbers are found by maximum likelihood, from the
 * samples and the distribution of the points alone.
 *
 * Nothing is kept from one frame to the next. No input data throws. One object serves one thread at
 * a time.
 */
class SSBMD_API LearningDemapper {
public:
    using Complex = std::complex<float>;
    static constexpr int kParameters = 10;
    using Parameters = std::array<double, kParameters>;

    /*! \param constellation of I and of Q, with power 1/2 */
    explicit LearningDemapper(const Constellation& constellation);

    const Constellation& constellation() const { return constellation_; }

    /*!
     * \param samples with about gain 1 for the points of power 1, as pilots give it
     * \param noise_variance that of those points, or a guess at it
     * \param noise_variances null, or one for I and one for Q of each sample; only their ratio to
     *        \p noise_variance counts
     * \return whether the samples show any distortion
     */
    bool learn(const Complex* samples, int count, double noise_variance,
               const float* noise_variances = nullptr);

    /*!
     * Writes the LLRs of the 2 * count real symbols that it has learnt from, in the order of
     * SoftDemapper, up to about 16 in size.
     */
    void demap(float* llr) const;
    /*! Those samples with the mean distortion undone. */
    void undistort(Complex* samples) const;

    /*! Where \p point arrives, on average. */
    Complex mean_of(Complex point) const;
    /*! Its noise variances along and across it. */
    std::array<double, 2> variances_of(Complex point) const;

private:
    DistortionProblem problem(const Parameters& parameters) const;

    Constellation constellation_;
    Parameters parameters_{};
    std::vector<float> log_priors_;
    int count_ = 0;
    // Padded to whole vectors with samples of weight 0:
    std::vector<float> reals_;
    std::vector<float> imaginaries_;
    std::vector<float> weights_;
};

} // namespace gr::ssbmd
