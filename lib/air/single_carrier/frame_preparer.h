// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "air/common/declipper.h"
#include "air/common/tone_remover.h"
#include "air/single_carrier/gain_steps.h"
#include "air/single_carrier/timing_estimator.h"
#include "air/waveform.h"

namespace gr::ssbmd {

/*! A frame's samples without clipping, tones and steps in gain, behind the matched filter. */
struct PreparedFrame {
    Oversampled frame;
    Samples known;                     //!< the known symbols in their places, and 0 elsewhere
    std::vector<float> clipping_noise; //!< the variance that clipping adds to each symbol
    double power = 0;                  //!< as received
    double tone_power = 0;             //!< what has been removed, over the rest
    double period = 0;                 //!< samples a symbol
    int gain_steps = 0;
};

class FramePreparer {
public:
    explicit FramePreparer(const Pulse& pulse);

    /*! \return false if a predicted frame's pilots are not there */
    bool prepare(const FrameSamples& in, const FrameLayout& layout, PreparedFrame& out);
    /*! Whether the last frame's clock leapt. */
    bool clock_has_leapt() const { return timing_.has_leapt(); }

private:
    void filter(const TimingEstimator::Clock& clock, const FrameLayout& layout,
                Oversampled& out) const;
    void spread_clipping(const TimingEstimator::Clock& clock, PreparedFrame& out);

    Pulse pulse_;
    PolyphaseFilter matched_filter_;
    TimingEstimator timing_;
    ToneRemover tone_remover_;
    std::vector<Clipped> clipped_;
    Samples cleaned_;
    Samples corrected_;
    Samples deviations_;
    std::vector<float> gains_;
};

} // namespace gr::ssbmd
