// SPDX-License-Identifier: GPL-3.0-or-later
#include "air/ofdm/ofdm_demodulator.h"

#include "air/common/mode_advisor.h"
#include "support/decibel.h"

namespace gr::ssbmd {
namespace {

/*! What is filtered on each side of the frame, for the excision's sake. */
constexpr int kSpare = 64;
/*! The samples are taken again if the offsets make the subcarriers interfere by this share of the
 * noise. */
constexpr double kNotableInterference = 0.015;
constexpr int kMaxRetunings = 2;
constexpr int kMaxRounds = 3;
/*! A frame this far below its threshold is given up. */
constexpr double kShortfallDb = 1;
constexpr int kProfileStep = 8;
/*! Variances that differ by less than this factor count as one, whose demapper is quicker. */
constexpr float kFlatRatio = 1.25F;

/*! The interference between subcarriers that offsets of carrier and clock cause, over the signal.
 */
double interference_of(double frequency, double clock_offset) {
    return M_PI * M_PI / 3 *
           (std::pow(frequency * kSubcarriers, 2) + std::pow(clock_offset * kCentre, 2) / 3);
}

} // namespace

OfdmDemodulator::OfdmDemodulator(const Pulse& pulse)
    : pulse_(pulse), low_pass_(subcarrier_low_pass(pulse)) {}

/*! It leaves each subcarrier's power in powers_. */
void OfdmDemodulator::transform_rows() {
    grid_.resize(layout_->rows.size() * kSubcarriers);
    powers_.assign(kSubcarriers, 0);
    Sample* cells = grid_.data();
    for (const OfdmLayout::Row& row : layout_->rows) {
        const Sample* first = &filtered_[fft_samples(kSpare + row.start - kEarly)];
        in_.assign(first, first + fft_samples(row.size));
        forward_fft(in_, out_);
        const float scale =
            std::sqrt(static_cast<float>(row.cells)) / static_cast<float>(in_.size());
        const ptrdiff_t stride = kSubcarriers / row.size;
        const ptrdiff_t half = row.size / 2;
        const Sample* below = &out_[out_.size() - half];
        std::fill_n(cells, stride > 1 ? kSubcarriers : 0, 0);
        for (ptrdiff_t bin = 0; bin < half; ++bin) {
            cells[bin * stride] = scale * below[bin];
            cells[kCentre + bin * stride] = scale * out_[bin];
        }
        for (int index = 0; stride == 1 && index < kSubcarriers; ++index)
            powers_[index] += power_of(cells[index]);
        cells += kSubcarriers;
    }
}

/*! \return the samples' power */
double OfdmDemodulator::take_grid(const FrameSamples& frame, const Carrier& carrier,
                                  double clock_offset) {
    const double start = frame.acquisition.start;
    const int length = OfdmLayout::length_of(layout_->rows);
    const Stretch stretch{frame.samples.data(), static_cast<int>(frame.samples.size()),
                          static_cast<int>(start) + pulse_.samples(kPreambleLength),
                          pulse_.samples(length - kPreambleLength)};
    const double power = correct_front_end(stretch, start, pulse_.sps, carrier, corrected_);
    const double period = pulse_.sps / (1 + clock_offset);
    filtered_.resize(fft_samples(length + 2 * kSpare));
    low_pass_.apply(corrected_.data(), start - kSpare * period, period / kFftSps,
                    static_cast<int>(filtered_.size()), filtered_.data());
    transform_rows();
    lost_.clear();
    if (Excision::is_needed(powers_)) {
        excision_.cut(filtered_, lost_);
        transform_rows();
    }
    return power;
}

bool OfdmDemodulator::demodulate(const FrameSamples& frame, Codec& codec, Demodulated& out) {
    if (frame.acquisition.predicted)
        return false;
    codec_ = &codec;
    layout_ = &layouts_.try_emplace(codec.mode().symbols(), codec.mode()).first->second;
    rounds_ = 0;
    constexpr double kMostClockOffset = 600e-6;
    Carrier carrier = frame.acquisition.carrier;
    ChannelEstimate& channel = out.channel;
    channel.clock_offset = 0;
    for (int retunings = 0;; ++retunings) {
        channel.power = take_grid(frame, carrier, channel.clock_offset);
        estimator_.start(*layout_, frame.acquisition.header, grid_, lost_);
        carrier.frequency += estimator_.frequency();
        channel.clock_offset = std::clamp(channel.clock_offset + estimator_.clock_offset(),
                                          -kMostClockOffset, kMostClockOffset);
        if (retunings == kMaxRetunings ||
            !(interference_of(estimator_.frequency(), estimator_.clock_offset()) >
              kNotableInterference * estimator_.usual_noise()))
            break;
    }
    channel.frequency = carrier.inverted ? -carrier.frequency : carrier.frequency;
    write(out);
    describe(channel);
    return true;
}

void OfdmDemodulator::write(Demodulated& out) {
    equaliser_.resize(kSubcarriers);
    variances_.resize(kSubcarriers);
    float least = HUGE_VALF;
    float most = 0;
    float sum = 0;
    for (int index = 0; index < kSubcarriers; ++index) {
        const Sample gain = estimator_.response()[index];
        const float variance = estimator_.noise()[index] / power_of(gain);
        const bool usable = variance < kMostNoise;
        equaliser_[index] = usable ? std::conj(gain) / power_of(gain) : 0;
        variances_[index] =
            usable ? std::max<float>(variance, kLeastNoise) : static_cast<float>(kMostNoise);
        if (is_used(index)) {
            least = std::min(least, variances_[index]);
            most = std::max(most, variances_[index]);
            sum += variances_[index];
        }
    }
    const std::vector<int>& places = layout_->data_places;
    out.symbols.resize(places.size());
    for (size_t i = 0; i < places.size(); ++i)
        out.symbols[i] = times(grid_[places[i]], equaliser_[places[i] % unsigned{kSubcarriers}]);
    const std::vector<float>& factors = estimator_.row_factors();
    out.noise_variance = sum / kSubcarriers;
    const bool is_flat =
        most * *std::max_element(factors.begin(), factors.end()) < kFlatRatio * least;
    out.noise_variances.resize(is_flat ? 0 : 2 * places.size());
    for (size_t i = 0; !is_flat && i < places.size(); ++i) {
        const auto place = static_cast<unsigned>(places[i]);
        out.noise_variances[2 * i] = out.noise_variances[2 * i + 1] =
            variances_[place % kSubcarriers] * factors[place / kSubcarriers];
    }
}

void OfdmDemodulator::describe(ChannelEstimate& channel) const {
    const std::vector<float>& factors = estimator_.row_factors();
    const size_t data_rows = factors.size() - OfdmLayout::kPreambleRows;
    channel.snr.snrs.clear();
    channel.snr.is_by_subcarrier = true;
    // Geometric means: a notch or an interferer counts for the share of the band that it takes.
    double power = 0;
    double power_db = 0;
    double excess_db = 0;
    for (int index = kProfileStep / 2; index < kSubcarriers; index += kProfileStep) {
        const float factor =
            factors[OfdmLayout::kPreambleRows + channel.snr.snrs.size() % data_rows];
        channel.snr.snrs.push_back(1 / (variances_[index] * factor));
        power += power_of(estimator_.response()[index]);
        power_db += to_db(power_of(estimator_.response()[index]) + 1e-9);
        excess_db += to_db(factor * estimator_.noise()[index] / estimator_.usual_noise());
    }
    const auto count = static_cast<double>(channel.snr.snrs.size());
    LossBudget losses;
    losses.raise(Limit::echoes, to_db(power / count + 1e-9) - power_db / count);
    losses.raise(Limit::interference, excess_db / count);
    channel.limit = losses.worst();
}

bool OfdmDemodulator::try_again(const DecodeStatus& failure, Demodulated& out) {
    // With no check unsatisfied, the decoder has a codeword that the CRC refuses.
    if (rounds_++ == kMaxRounds || failure.unsatisfied_checks + failure.erasures == 0 ||
        surplus_db(codec_->mode(), out.channel.snr) < -kShortfallDb)
        return false;
    out.noise_variances.resize(2 * out.symbols.size(), static_cast<float>(out.noise_variance));
    estimator_.improve(soft_reference_.update(*codec_, out.symbols, out.noise_variances, true));
    write(out);
    return true;
}

/*! Scales the profile to the errors that the symbols really had. */
void OfdmDemodulator::assess(const Samples& sent, Demodulated& out) {
    if (rounds_ > 0) // those errors are then smaller than a faster mode would start with
        return;
    float ratio = 0;
    for (size_t i = 0; i < sent.size(); ++i)
        ratio += power_of(out.symbols[i] - sent[i]) / (out.noise_variances.empty()
                                                           ? static_cast<float>(out.noise_variance)
                                                           : out.noise_variances[2 * i]);
    ratio = std::max(ratio / static_cast<float>(sent.size()), 1e-3F);
    for (float& snr : out.channel.snr.snrs)
        snr = std::min<float>(snr / ratio, 1 / kLeastNoise);
}

} // namespace gr::ssbmd
