// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "air/pulse.h"
#include "air/tone_search.h"

namespace gr::ssbmd {

/*! The largest clock offset between transmitter and receiver. */
constexpr double kMaxClockOffset = 500e-6;

/*!
 * The symbol clock of one frame, from all of its symbols, whatever their distribution.
 *
 * The two edges of the spectrum carry the same signal, one symbol rate apart, and the phase
 * between them is the timing (Godard's estimator). Filters that leave the edges the same shape
 * free it of self-noise, which 4096-QAM needs.
 */
class TimingEstimator {
public:
    /*! Symbol i lies at start + i * step, in samples. */
    struct Clock {
        double start;
        double step;
    };

    explicit TimingEstimator(const Pulse& pulse);

    /*! \param start the first symbol's time, good to half a symbol: it resolves the phase */
    Clock estimate(const Sample* samples, double start, int symbols);

private:
    Pulse pulse_;
    int stride_;
    PolyphaseFilter even_;
    PolyphaseFilter odd_;
    Samples even_part_;
    Samples odd_part_;
    Samples sums_;
    std::vector<int> times_;
    ToneSearch tone_search_;
};

} // namespace gr::ssbmd
