// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "air/single_carrier/opening.h"
#include "air/single_carrier/short_equaliser.h"
#include "air/single_carrier/timing_estimator.h"
#include "air/waveform.h"

namespace gr::ssbmd {

/*! Demodulates a frame on a plain channel: steady noise, a slow gain and short echoes. */
class QuickDemodulator {
public:
    explicit QuickDemodulator(const Pulse& pulse);

    void demodulate(const FrameSamples& frame, const Mode& mode, Demodulated& out);

    /*! The known symbols of the last frame. The opening comes first. */
    const KnownSymbols& known() const { return known_; }
    /*! The same as they were received, after gain and equaliser. */
    const Samples& received_known() const { return received_known_; }
    /*! The power of the echoes that it has removed, over that of the signal. */
    double echo_power() const { return equaliser_.echo_power(); }

private:
    double squared_error(const Sample* symbols, const Samples& gains);
    void list_known_symbols(const Header& header, const FrameLayout& layout);
    void refine_phase(const Mode& mode, int mode_number, const Demodulated& frame);

    Pulse pulse_;
    PolyphaseFilter matched_filter_;
    TimingEstimator timing_;
    GainTracker tracker_;
    ShortEqualiser equaliser_;
    std::map<int, BlindPhase> blind_phases_; // by mode number
    std::vector<BlindPhase::Measurement> measurements_;
    KnownSymbols known_;
    Samples received_known_;
    Samples corrected_;
    Samples filtered_;
    Samples equalised_;
};

} // namespace gr::ssbmd
