// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "air/common/noise_segmenter.h"
#include "air/single_carrier/carrier_path.h"
#include "air/single_carrier/channel_tracker.h"
#include "air/single_carrier/equaliser.h"
#include "air/single_carrier/frame_preparer.h"

namespace gr::ssbmd {

/*!
 * Demodulates a frame on any channel, and gives each symbol its own noise variance.
 *
 * The model is z[t] = g[t] (h * x)[t] + n[t]: a flat gain that varies, echoes that do not, and
 * noise that may be coloured or come in bursts. Each round estimates them in turn against a
 * reference for the symbols: first the known ones, then also what the constellation, and the
 * decoder, say of the data.
 */
class ThoroughDemodulator {
public:
    /*! The symbols that it reads on each side of a frame. */
    static int margin(const Pulse& pulse);

    explicit ThoroughDemodulator(const Pulse& pulse);

    /*! The round on the known symbols alone. \return false if a predicted frame is not there */
    bool start(const FrameSamples& frame, const Mode& mode, Demodulated& out);
    /*! One more round on \p out. It leaves the channel estimate in that as it is. */
    void improve(Codec& codec, bool with_decoder, Demodulated& out);

    /*! What the first round found. */
    const LossBudget& losses() const { return losses_; }
    /*! Whether the frame seems to have lost or gained samples. */
    bool has_slipped() const { return tail_is_foreign_ || preparer_.clock_has_leapt(); }

private:
    void find_carrier();
    void turn_symbols_back(const std::vector<double>& cycles);
    void guess_noise();
    void estimate_noise();
    void match_reference_variance();
    void run_round();
    void remove_imbalance();
    void write(Demodulated& out);
    void describe(const Demodulated& out, ChannelEstimate& channel);

    Pulse pulse_;
    FramePreparer preparer_;
    CarrierPath carrier_path_;
    ChannelTracker tracker_;
    Equaliser equaliser_;
    NoiseSegmenter segmenter_;
    SoftReference soft_reference_;

    std::optional<FrameLayout> layout_;
    Carrier carrier_;
    PreparedFrame prepared_;
    std::vector<double> cycles_; // the carrier's phase that has been taken off each symbol
    std::vector<double> other_cycles_;
    Reference reference_;
    Samples symbols_; // z
    Samples unturned_;
    Samples work_;
    std::vector<float> noise_; // of each z, clipping included
    float usual_noise_ = 1;
    float data_noise_scale_ = 1; // what the data has of noise, over what the known symbols show
    NoiseSegmenter::Observations observations_;
    std::vector<float> variances_;
    std::vector<float> data_variances_;
    LossBudget losses_;
    bool tail_is_foreign_ = false;
};

} // namespace gr::ssbmd
