// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "air/frame_layout.h"
#include "air/front_end.h"
#include "air/oscillator.h"
#include "air/pulse.h"
#include "air/tone_search.h"

namespace gr::ssbmd {

/*!
 * Finds preambles at any gain and carrier offset.
 *
 * It looks only at the phase of the matched filter's output, every half symbol. So its statistics
 * in noise are known, and its thresholds are constants.
 */
class PreambleDetector {
public:
    /*! The starting times that one scan covers. */
    static constexpr int kScanSymbols = 1024;
    /*! A scan reads up to this many symbols before and after those. */
    static constexpr int kBefore = 8;
    static constexpr int kAfter = kOpeningSymbols + 8;

    struct Candidate {
        double start; //!< in samples
        Carrier carrier;
    };

    /*! \param centre where the signal lies, in cycles a symbol */
    PreambleDetector(const Pulse& pulse, double centre);

    const std::vector<Candidate>& scan(const Sample* samples);

private:
    const Sample* shift_to_centre(const Sample* samples);
    void take_phases(const Sample* samples);
    void verify(int position);

    Pulse pulse_;
    double centre_;
    Oscillator oscillator_;
    Samples shifted_;
    PolyphaseFilter filter_;
    std::vector<Tap> pattern_;
    Samples phases_;
    Samples turns_;
    Samples correlation_;
    Samples stripped_;
    std::vector<float> powers_;
    ToneSearch tone_search_;
    std::vector<Candidate> candidates_;
};

} // namespace gr::ssbmd
