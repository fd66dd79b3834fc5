// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ssbmd/api.h>

#include <complex>
#include <string>

namespace gr::ssbmd {

/*!
 * \brief A power amplifier without memory. Immutable.
 *
 * Each model has gain 1 for small signals, and its output never exceeds the saturation. With r the
 * input's amplitude over the saturation, the gain is
 *
 * - "limiter": min(1, 1 / r)
 * - "rapp": (1 + r^2p)^(-1 / 2p), with the smoothness p: a transistor amplifier
 * - "saleh": 1 / (1 + r^2 / 4), and a phase that grows with r: Saleh's travelling-wave tube
 */
class SSBMD_API Amplifier {
public:
    /*! \throws std::invalid_argument */
    explicit Amplifier(const std::string& model = "limiter", double saturation = 1,
                       double smoothness = 3);

    const std::string& model() const { return model_; }
    double saturation() const { return saturation_; }
    double smoothness() const { return smoothness_; }

    /*! A sample that is not finite becomes 0. \p in and \p out may be the same. */
    void amplify(const std::complex<float>* in, size_t count, std::complex<float>* out) const;

private:
    std::string model_;
    double saturation_;
    double smoothness_;
};

} // namespace gr::ssbmd
