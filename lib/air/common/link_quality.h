// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <cstddef>
#include <vector>

namespace gr::ssbmd {

// Noise variances, relative to the signal, are held within these.
constexpr double kLeastNoise = 1e-7;
constexpr double kMostNoise = 1e6;

/*! What holds a link's SNR down. */
enum class Limit { noise, clipping, phase_noise, echoes, interference, fading, lost_samples };

const char* name_of(Limit limit);

/*! What each impairment is thought to cost, in dB. */
class LossBudget {
public:
    static constexpr double kLeastNamedDb = 0.5;

    /*! A loss below \p least_db does not count: the rougher an estimate, the higher that is. */
    void raise(Limit limit, double loss_db, double least_db = kLeastNamedDb);
    /*! The dearest, or noise if none counts. */
    Limit worst() const;

private:
    std::array<double, static_cast<size_t>(Limit::lost_samples) + 1> losses_db_{};
};

/*! The SNR over one frame, as power ratios for equal parts of it. A flat frame has one. */
struct SnrProfile {
    std::vector<float> snrs;
    bool is_by_subcarrier = false; //!< the parts are of the band, not of the time

    /*!
     * The flat SNR at which a symbol carries as much as these do on average.
     * \param entropy the most that a complex symbol can carry, in bits
     */
    double effective_db(double entropy) const;
};

} // namespace gr::ssbmd
