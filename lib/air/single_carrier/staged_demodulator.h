// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "air/common/residual.h"
#include "air/single_carrier/quick_demodulator.h"
#include "air/single_carrier/thorough_demodulator.h"

namespace gr::ssbmd {

/*!
 * Spends on each frame what it needs: the quick demodulator first, the thorough one if that fails,
 * and then further rounds with the decoder's help for as long as they gain.
 */
class StagedDemodulator final : public Demodulator {
public:
    explicit StagedDemodulator(const Pulse& pulse) : quick_(pulse), thorough_(pulse) {}

    bool demodulate(const FrameSamples& frame, Codec& codec, Demodulated& out) override;
    bool try_again(const DecodeStatus& failure, Demodulated& out) override;
    void assess(const Samples& sent, Demodulated& out) override;

private:
    bool start_thorough(Demodulated& out);
    bool is_plain_and_hopeless(const Demodulated& out);
    double surplus_db(const Demodulated& out) const;
    bool improve(const DecodeStatus& failure, Demodulated& out);
    void improve_without_decoder(Demodulated& out);
    void measure_thorough(const Samples& sent, ChannelEstimate& channel);

    QuickDemodulator quick_;
    ThoroughDemodulator thorough_;
    const FrameSamples* frame_ = nullptr;
    Codec* codec_ = nullptr;
    bool is_thorough_ = false;
    bool has_used_the_data_ = false;
    int rounds_ = 0; // with the decoder
    int idle_rounds_ = 0;
    int least_unsatisfied_ = 0;
    Demodulated first_round_;
    Samples errors_;
};

} // namespace gr::ssbmd
