// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "air/single_carrier/opening.h"
#include "air/single_carrier/preamble_detector.h"
#include "air/waveform.h"

namespace gr::ssbmd {

/*! Refines a candidate's timing and frequency, and decodes its header. */
class HeaderFinder {
public:
    /*! It reads this many symbols before and after the opening. */
    static constexpr int kMargin = 12;

    explicit HeaderFinder(const Pulse& pulse);

    std::optional<Acquisition> acquire(const Sample* samples,
                                       const PreambleDetector::Candidate& candidate);

private:
    void sample(double start, int first, int count);
    void sample_preamble(double start);

    Pulse pulse_;
    PolyphaseFilter filter_;
    Samples samples_;
    Samples symbols_;
    Samples stripped_;
    ToneSearch tone_search_;
};

} // namespace gr::ssbmd
