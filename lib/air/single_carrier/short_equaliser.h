// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "air/common/filter_loops.h"
#include "air/single_carrier/gain_tracker.h"

#include <array>

namespace gr::ssbmd {

/*!
 * A linear equaliser, fitted to the known symbols of one frame by least squares.
 *
 * Its terms are symbol-spaced taps, and what is left of the DC offset and the IQ image. Each term
 * adds estimation noise, so only those that lower the error significantly are kept: on a clean
 * channel, none but the main tap.
 */
class ShortEqualiser {
public:
    /*! It reads this many symbols before and after the frame. */
    static constexpr int kBefore = 12;
    static constexpr int kAfter = 6;

    /*!
     * \param gains of the channel, at the known symbols
     * \param carrier the frequency that was removed, in cycles a symbol; DC now turns against it
     * \return how many terms it kept
     */
    int fit(const Sample* symbols, const KnownSymbols& known, const Samples& gains, double carrier);
    void apply(const Sample* symbols, int count, Samples& out);
    /*! The power of all taps but the main one, over that of the main one. */
    double echo_power() const;

private:
    static constexpr int kTaps = kBefore + 1 + kAfter;
    static constexpr int kDc = kTaps;
    static constexpr int kImage = kTaps + 1;
    static constexpr int kTerms = kTaps + 2;

    int choose_terms(int count);

    double carrier_ = 0;
    std::array<Sample, kTerms> weights_{};
    std::array<Samples, kTerms + 1> columns_; // the last is the target
    std::vector<Tap> taps_;
    Samples imaginary_part_;
};

} // namespace gr::ssbmd
