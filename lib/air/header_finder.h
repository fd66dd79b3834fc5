// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "air/header.h"
#include "air/preamble_detector.h"

namespace gr::ssbmd {

/*! A frame's start, as its opening shows it. */
struct Acquisition {
    Header header;
    Carrier carrier;
    double start = 0; //!< the time of the first symbol, in samples
};

/*! Refines a candidate's timing and frequency, and decodes its header. */
class HeaderFinder {
public:
    /*! It reads this many symbols before and after the opening. */
    static constexpr int kMargin = 12;

    explicit HeaderFinder(const Pulse& pulse);

    std::optional<Acquisition> acquire(const Sample* samples,
                                       const PreambleDetector::Candidate& candidate);

private:
    void sample_opening(double start);

    Pulse pulse_;
    PolyphaseFilter filter_;
    Samples samples_;
    Samples symbols_;
    Samples stripped_;
    ToneSearch tone_search_;
};

} // namespace gr::ssbmd
