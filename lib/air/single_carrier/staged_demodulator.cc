// SPDX-License-Identifier: GPL-3.0-or-later
#include "air/single_carrier/staged_demodulator.h"

#include "air/common/mode_advisor.h"
#include "support/decibel.h"

namespace gr::ssbmd {
namespace {

constexpr int kRoundsWithoutDecoder = 2;
constexpr int kMaxRounds = 12;
/*! The rounds end after this many that have not lowered the unsatisfied checks by this factor. */
constexpr int kMaxIdleRounds = 5;
constexpr double kProgress = 0.97;
// How far below its threshold a frame is given up: in plain noise, and after the thorough estimate.
constexpr double kPlainShortfallDb = 1;
constexpr double kThoroughShortfallDb = 3;
/*! This far above its threshold, a frame goes to the decoder after the first round. */
constexpr double kEasySurplusDb = 0.4;
/*! A frame that has decoded is measured thoroughly if that could find it this much better. */
constexpr double kRemovableDb = 0.8;
/*! No mode needs more. */
constexpr double kAmpleSnrDb = 36;
/*!
 * Pilots whose error differs from the opening's by this factor show that the channel is not plain.
 */
constexpr double kUnsteadyRatio = 1.6;
constexpr double kBurstError = 14;
/*! An echo of this power costs half a decibel. */
constexpr double kNotableEcho = 0.05;

} // namespace

bool StagedDemodulator::demodulate(const FrameSamples& frame, Codec& codec, Demodulated& out) {
    frame_ = &frame;
    codec_ = &codec;
    is_thorough_ = false;
    if (!frame.acquisition.predicted) {
        quick_.demodulate(frame, codec.mode(), out);
        return true;
    }
    return start_thorough(out);
}

bool StagedDemodulator::start_thorough(Demodulated& out) {
    is_thorough_ = true;
    has_used_the_data_ = false;
    rounds_ = idle_rounds_ = 0;
    least_unsatisfied_ = INT32_MAX;
    if (!thorough_.start(*frame_, codec_->mode(), out))
        return false;
    first_round_ = out;
    if (const double surplus = surplus_db(out);
        surplus < kEasySurplusDb && surplus > -kThoroughShortfallDb)
        improve_without_decoder(out);
    return true;
}

void StagedDemodulator::improve_without_decoder(Demodulated& out) {
    has_used_the_data_ = true;
    for (int round = 0; round < kRoundsWithoutDecoder; ++round)
        thorough_.improve(*codec_, false, out);
}

bool StagedDemodulator::try_again(const DecodeStatus& failure, Demodulated& out) {
    const bool is_first = !is_thorough_;
    if (is_first) {
        out.channel.limit = Limit::noise;
        if (is_plain_and_hopeless(out))
            return false;
        start_thorough(out);
    }
    if (surplus_db(out) > -kThoroughShortfallDb && (is_first || improve(failure, out)))
        return true;
    if (thorough_.has_slipped())
        out.channel.limit = Limit::lost_samples;
    return false;
}

bool StagedDemodulator::improve(const DecodeStatus& failure, Demodulated& out) {
    if (!has_used_the_data_) {
        improve_without_decoder(out);
        return true;
    }
    const int unsatisfied = failure.unsatisfied_checks + failure.erasures;
    idle_rounds_ = unsatisfied < kProgress * least_unsatisfied_ ? 0 : idle_rounds_ + 1;
    least_unsatisfied_ = std::min(least_unsatisfied_, unsatisfied);
    // With no check unsatisfied, the decoder has a codeword that the CRC refuses.
    if (unsatisfied == 0 || idle_rounds_ == kMaxIdleRounds || rounds_++ == kMaxRounds)
        return false;
    thorough_.improve(*codec_, true, out);
    return true;
}

double StagedDemodulator::surplus_db(const Demodulated& out) const {
    return ssbmd::surplus_db(codec_->mode(), out.channel.snr);
}

/*! Whether the known symbols show nothing but steady white noise, and too much of it. */
bool StagedDemodulator::is_plain_and_hopeless(const Demodulated& out) {
    if (surplus_db(out) > -kPlainShortfallDb || quick_.echo_power() > 0)
        return false;
    const Samples& received = quick_.received_known();
    const Samples& sent = quick_.known().values;
    const Residual opening =
        analyse_residual(received.data(), sent.data(), kOpeningSymbols, errors_);
    const auto pilots = static_cast<double>(sent.size() - kOpeningSymbols);
    double sum = 0;
    double largest = 0;
    for (size_t i = kOpeningSymbols; i < sent.size(); ++i) {
        const double error = power_of(received[i] - sent[i]) / opening.variance;
        sum += error;
        largest = std::max(largest, error);
    }
    return opening.removable_db() < kRemovableDb / 2 && sum < kUnsteadyRatio * pilots &&
           sum * kUnsteadyRatio > pilots && largest < kBurstError;
}

void StagedDemodulator::assess(const Samples& sent, Demodulated& out) {
    if (is_thorough_) {
        measure_thorough(sent, out.channel);
        return;
    }
    const Residual residual =
        analyse_residual(out.symbols.data(), sent.data(), static_cast<int>(sent.size()), errors_);
    out.channel.snr.snrs.assign(1, static_cast<float>(1 / residual.variance));
    LossBudget losses;
    residual.add_to(losses);
    losses.raise(Limit::echoes, 0.5 * quick_.echo_power() / kNotableEcho);
    out.channel.limit = losses.worst();
    if (residual.removable_db() < kRemovableDb || residual.variance < from_db(-kAmpleSnrDb))
        return;
    // A faster mode would get the thorough demodulator, so that tells what the channel can carry.
    thorough_.start(*frame_, codec_->mode(), first_round_);
    measure_thorough(sent, first_round_.channel);
    if (first_round_.channel.snr.effective_db(symbol_entropy(codec_->mode())) >
        -to_db(residual.variance))
        out.channel.snr = first_round_.channel.snr;
    out.channel.limit = first_round_.channel.limit;
}

/*! Scales the first round's profile to the errors that its symbols really had. */
void StagedDemodulator::measure_thorough(const Samples& sent, ChannelEstimate& channel) {
    const Samples& symbols = first_round_.symbols;
    double ratio = 0;
    for (size_t i = 0; i < sent.size(); ++i)
        ratio += power_of(symbols[i] - sent[i]) / first_round_.noise_variances[2 * i];
    ratio = std::max(ratio / static_cast<double>(sent.size()), 1e-3);
    for (float& snr : channel.snr.snrs)
        snr = std::min<float>(snr / static_cast<float>(ratio), 1 / kLeastNoise);
    LossBudget losses = thorough_.losses();
    const Residual residual =
        analyse_residual(symbols.data(), sent.data(), static_cast<int>(sent.size()), errors_);
    residual.add_to(losses);
    if (losses.worst() ==
        Limit::noise) // then what is left may be interference too weak to be found blindly
        losses.raise(Limit::interference, residual.removable_db());
    channel.limit = thorough_.has_slipped() ? Limit::lost_samples : losses.worst();
}

} // namespace gr::ssbmd
