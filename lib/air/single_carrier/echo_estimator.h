// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "air/common/pulse.h"
#include "air/single_carrier/frame_layout.h"

#include <array>

namespace gr::ssbmd {

/*!
 * The channel's impulse response, as a few paths on a grid of half symbols.
 *
 * Each path adds estimation noise, so it takes them one at a time, by orthogonal least squares, for
 * as long as they are significant. On a flat channel, that is only the main one.
 */
class EchoEstimator {
public:
    /*! Paths lie up to this many half symbols before or after the main one. */
    static constexpr int kReach = 68;
    static constexpr int kTaps = 2 * kReach + 1;
    using Taps = std::array<Sample, kTaps>;

    /*!
     * The normal equations from the frame's data, whose matrix is Toeplitz, in units of their
     * noise.
     */
    struct DataEquations {
        Taps autocorrelation; //!< by lag, from 0
        Taps correlations;
    };

    explicit EchoEstimator(const Pulse& pulse);

    /*! Starts a frame with the main path alone. */
    void forget();
    /*!
     * \param received the opening, two samples a symbol
     * \param sent its symbols, with room for kReach more on each side
     */
    void fit(const Sample* received, const Sample* sent, const DataEquations* data);

    /*! Entry kReach is the main path. */
    const Taps& taps() const { return taps_; }
    bool is_flat() const { return paths_ == 1; }
    /*! In the opening, for a sample. */
    double noise_variance() const { return noise_variance_; }

private:
    using Column = std::array<std::complex<double>, kTaps>;

    void shape(const Sample* sent);
    const Sample* basis(int tap) const;
    Column gram_column(int tap, const DataEquations* data) const;
    void solve(const std::vector<int>& chosen, Column weights);
    void choose_window();

    std::vector<Tap> half_symbol_taps_;
    Samples between_;
    Samples shaped_; // the sent symbols through both filters
    int first_ = 0;  // the window: samples that no unknown symbol reaches
    int count_ = 0;
    double weight_ = 1;          // of the opening's equations
    std::vector<Column> factor_; // Cholesky's, a column for each chosen path
    Taps taps_{};
    int paths_ = 1;
    double noise_variance_ = 1;
};

} // namespace gr::ssbmd
