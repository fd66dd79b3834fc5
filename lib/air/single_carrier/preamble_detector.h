// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "air/common/front_end.h"
#include "air/common/oscillator.h"
#include "air/common/pulse.h"
#include "air/common/tone_search.h"
#include "air/single_carrier/turn_correlator.h"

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

    void set_centre(double centre);
    /*! Covers \p symbols starting times, at most kScanSymbols. */
    const std::vector<Candidate>& scan(const Sample* samples, int symbols);
    /*! Whether a tone had much of the power in the last scan, and may have hidden a preamble. */
    bool heard_a_tone() const { return heard_a_tone_; }

private:
    const Sample* shift_to_centre(const Sample* samples, int symbols);
    void take_phases(const Sample* samples, int size);
    void verify(int position);

    Pulse pulse_;
    double centre_;
    Oscillator oscillator_;
    bool heard_a_tone_ = false;
    Samples shifted_;
    PolyphaseFilter filter_;
    Samples filtered_;
    Samples phases_;
    TurnCorrelator correlator_;
    Samples stripped_;
    ToneSearch tone_search_;
    std::vector<Candidate> candidates_;
};

} // namespace gr::ssbmd
