// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "air/common/pulse.h"
#include "air/common/tone_search.h"

#include <optional>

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
    /*! Symbol i lies at start + i * period, in samples. */
    struct Clock {
        double start;
        double period;
    };

    explicit TimingEstimator(const Pulse& pulse);

    /*! \param start the first symbol's time, good to half a symbol: it resolves the phase */
    Clock estimate(const Sample* samples, double start, int symbols);
    /*!
     * The same under bursts, as all parts of the frame count alike, and under echoes, which can
     * cancel the edges' correlation at one delay but not at all.
     */
    Clock estimate_robustly(const Sample* samples, double start, int symbols);
    /*! Whether the last robustly estimated clock leapt, as it does when samples are lost. */
    bool has_leapt() const;

private:
    void filter_edges(const Sample* samples, double origin, int symbols);
    void correlate_edges(int lag, bool normalised);
    Clock clock_for(double start, double drift, std::optional<Sample> sum) const;

    Pulse pulse_;
    int stride_;
    PolyphaseFilter even_;
    PolyphaseFilter odd_;
    Samples lower_edge_;
    Samples upper_edge_;
    Samples sums_;
    std::vector<int> times_;
    ToneSearch tone_search_;
};

} // namespace gr::ssbmd
