// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "air/common/fft.h"
#include "air/common/soft_reference.h"
#include "air/single_carrier/echo_estimator.h"
#include "air/single_carrier/gain_steps.h"

namespace gr::ssbmd {

/*!
 * Removes echoes and coloured noise from a whole frame, in the frequency domain.
 *
 * With the symbols known as s up to an error of variance v, it subtracts their echoes and filters
 * the rest for the least mean squared error: z = s + F^-1 {H* (U - H S) / D} / mean(|H|^2 / D).
 * Here D = v |H|^2 + N is the density of that rest. Without knowledge of the data this is the
 * linear equaliser; with full knowledge, the whitened matched filter.
 */
class Equaliser {
public:
    explicit Equaliser(const Pulse& pulse);

    /*!
     * Starts a frame whose gain is not known yet. If its opening shows echoes, it removes them, so
     * that the pilots become clear enough to track.
     */
    void start(const Oversampled& frame, const Reference& reference, Samples& symbols);
    /*!
     * \param gains the flat gain of each symbol, which \p symbols keep
     * \param noise_variance the most that the white noise can have
     */
    void equalise(const Oversampled& frame, const Samples& gains, const Reference& reference,
                  double noise_variance, Samples& symbols);

    /*! Whether the last call found neither echoes nor colour, and so passed the symbols on. */
    bool is_idle() const { return !has_echoes_ && !coloured_; }
    // What a linear receiver loses, by the first estimates.
    double echo_loss_db() const { return echo_loss_db_; }
    double colour_loss_db() const { return colour_loss_db_; }

private:
    void fit_opening();
    void load(const Oversampled& frame, const Samples& gains, const Reference& reference);
    void tame_bursts();
    bool opening_is_tamed() const;
    void estimate_echoes();
    void combine();
    void estimate_density(double noise_variance);
    void estimate_neighbours(float noise);
    void filter(Samples& symbols);

    double rolloff_;
    EchoEstimator echoes_;
    bool is_first_ = true;
    bool has_echoes_ = false; // once it has, the paths carry a part of the gain, and stay in use
    bool coloured_ = false;
    double echo_loss_db_ = 0;
    double colour_loss_db_ = 0;
    double reference_variance_ = 1; // v
    int size_ = 0;                  // bins in a symbol rate
    int symbols_ = 0;
    Samples neighbours_; // the symbols outside the frame, as the first call estimated them
    Samples unit_gains_;
    Samples phases_;
    std::vector<bool> tamed_; // by block
    // By time, then by frequency. Received ones span two symbol rates.
    Samples received_;
    Samples sent_;
    Samples received_bins_;
    Samples sent_bins_;
    Samples response_;
    Samples rest_; // H* (U - H S), summed over the two bins that fold together
    Samples work_;
    Samples result_;
    std::vector<float> pulse_bins_;
    std::vector<float> channel_powers_; // |H|^2, likewise
    std::vector<float> periodogram_;
    std::vector<float> density_;
};

} // namespace gr::ssbmd
