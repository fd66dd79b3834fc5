// SPDX-License-Identifier: GPL-3.0-or-later
#include "air/single_carrier/equaliser.h"

#include "air/common/link_quality.h"
#include "air/common/noise_spectrum.h"
#include "air/common/sum_loops.h"
#include "support/decibel.h"

#include <numeric>
#include <utility>

namespace gr::ssbmd {
namespace {

constexpr int kPad = Oversampled::kPad;
static_assert(kPad >= EchoEstimator::kReach / 2 + 16);
constexpr int kBurstBlock = 16; // symbols
/*! A block with this many times the usual power is a burst, which the filter would smear. */
constexpr float kBurstPower = 5;
/*! An opening with more noise than this share of the signal needs help from the pilots. */
constexpr double kClearOpening = 0.25;
constexpr float kLeastPulseBin = 0.01F;
/*! Neighbouring frames are never known, so the filter does not rely on the symbols beyond this. */
constexpr double kLeastVarianceOverNoise = 0.3;

/*! The raised cosine's spectrum, over frequency in symbol rates. */
double raised_cosine_bin(double frequency, double rolloff) {
    const double across = std::clamp((std::abs(frequency) - 0.5) / rolloff, -0.5, 0.5);
    const double value = (1 - std::sin(M_PI * across)) / 2;
    return value > kLeastPulseBin ? value : 0;
}

} // namespace

Equaliser::Equaliser(const Pulse& pulse) : rolloff_(pulse.rolloff), echoes_(pulse) {}

void Equaliser::start(const Oversampled& frame, const Reference& reference, Samples& symbols) {
    is_first_ = true;
    has_echoes_ = coloured_ = false;
    unit_gains_.assign(frame.symbols(), 1);
    load(frame, unit_gains_, reference);
    fit_opening();
    if (echoes_.is_flat())
        frame.take_symbols(symbols);
    else
        equalise(frame, unit_gains_, reference, kMostNoise, symbols);
    is_first_ = true;
}

/*! The first fit finds the window for the second. */
void Equaliser::fit_opening() {
    echoes_.forget();
    for (int fit = 0; fit < 2; ++fit)
        echoes_.fit(&received_[size_t{2} * kPad], &sent_[kPad], nullptr);
}

void Equaliser::equalise(const Oversampled& frame, const Samples& gains, const Reference& reference,
                         double noise_variance, Samples& symbols) {
    load(frame, gains, reference);
    tame_bursts();
    forward_fft(received_, received_bins_);
    for (int bin = 0; bin < 2 * size_;
         ++bin) // out there is only what cutting the frame out has made
        received_bins_[bin] *= pulse_bins_[bin] > 0 ? 1.F : 0.F;
    forward_fft(sent_, sent_bins_);
    estimate_echoes();
    combine();
    noise_variance = std::min(noise_variance, echoes_.noise_variance());
    estimate_density(noise_variance);
    if (std::exchange(is_first_, false))
        estimate_neighbours(static_cast<float>(noise_variance));

    frame.take_symbols(symbols);
    if (!is_idle())
        filter(symbols);
}

/*! The gain's phase comes off the samples, and its size goes on the symbols. */
void Equaliser::load(const Oversampled& frame, const Samples& gains, const Reference& reference) {
    symbols_ = frame.symbols();
    if (const int size = fft_size(symbols_ + 2 * kPad); std::exchange(size_, size) != size) {
        pulse_bins_.resize(size_t{2} * size);
        for (int bin = 0; bin < 2 * size; ++bin)
            pulse_bins_[bin] = static_cast<float>(
                raised_cosine_bin(std::remainder(bin, 2 * size) / size, rolloff_));
    }
    received_.assign(size_t{2} * size_, {});
    if (is_first_)
        sent_.assign(size_, {});
    else
        sent_ = neighbours_;
    phases_.resize(symbols_);
    double variance = 0;
    for (int t = 0; t < symbols_; ++t) {
        const float amplitude = std::sqrt(power_of(gains[t])) + 1e-15F;
        phases_[t] = gains[t] / amplitude;
        sent_[kPad + t] = amplitude * reference.means[t];
        variance += amplitude * amplitude * reference.variances[t];
    }
    reference_variance_ = variance / symbols_;
    for (int t = -kPad; t < symbols_ + kPad; ++t) {
        const Sample back = std::conj(phases_[std::clamp(t, 0, symbols_ - 1)]);
        for (const int half : {0, 1})
            received_[2 * (kPad + t) + half] = times(frame.from(t)[half], back);
    }
}

void Equaliser::tame_bursts() {
    const int blocks = (symbols_ + 2 * kPad) / kBurstBlock;
    std::vector<float> energies(blocks);
    for (ptrdiff_t block = 0; block < blocks; ++block)
        energies[block] = energy_of(&received_[block * 2 * kBurstBlock], 2 * kBurstBlock);
    const float usual = median_of(energies);
    tamed_.assign(blocks + 1, false);
    for (ptrdiff_t block = 0; block < blocks; ++block) {
        if (energies[block] <= kBurstPower * usual)
            continue;
        tamed_[block] = true;
        const float factor = usual / energies[block];
        std::for_each_n(&received_[block * 2 * kBurstBlock], 2 * kBurstBlock,
                        [=](Sample& x) { x *= factor; });
        std::for_each_n(&sent_[block * kBurstBlock], kBurstBlock, [=](Sample& x) { x *= factor; });
    }
}

bool Equaliser::opening_is_tamed() const {
    const auto first = tamed_.begin() + kPad / kBurstBlock;
    return std::count(first, first + kOpeningSymbols / kBurstBlock, true) > 0;
}

void Equaliser::estimate_echoes() {
    if (is_first_) {
        fit_opening();
        if (echoes_.noise_variance() < kClearOpening * reference_variance_ && !opening_is_tamed())
            return;
        density_.assign(size_,
                        static_cast<float>(2 * reference_variance_)); // then the pilots count too
    }
    // Least squares over all bins, weighted by 1 / D. A received bin is 2 P C S, for the paths C.
    EchoEstimator::DataEquations data{};
    const auto by_lag = [&](const auto& bin_of) {
        work_.resize(size_t{2} * size_);
        for (const int start : {0, size_})
            for (int bin = 0; bin < size_; ++bin)
                work_[start + bin] = bin_of(start + bin, sent_bins_[bin]) *
                                     (1 / (density_[bin] * static_cast<float>(size_)));
        inverse_fft(work_, result_);
    };
    by_lag([&](int bin, Sample symbols) { return Sample(pulse_bins_[bin] * power_of(symbols)); });
    std::copy_n(result_.begin(), EchoEstimator::kTaps, data.autocorrelation.begin());
    by_lag([&](int bin, Sample symbols) {
        return times(received_bins_[bin], std::conj(symbols)) / 2.F;
    });
    for (int tap = 0; tap < EchoEstimator::kTaps; ++tap)
        data.correlations[tap] = result_[(2 * size_ + tap - EchoEstimator::kReach) % (2 * size_)];
    echoes_.fit(&received_[size_t{2} * kPad], &sent_[kPad], &data);
}

void Equaliser::combine() {
    has_echoes_ = has_echoes_ || !echoes_.is_flat();
    if (!has_echoes_) {
        response_.assign(size_t{2} * size_, 1);
    } else {
        work_.assign(size_t{2} * size_, {});
        for (int tap = 0; tap < EchoEstimator::kTaps; ++tap)
            work_[(2 * size_ + tap - EchoEstimator::kReach) % (2 * size_)] = echoes_.taps()[tap];
        forward_fft(work_, response_);
    }
    rest_.assign(size_, {});
    channel_powers_.assign(size_, 1e-12F);
    for (const int start : {0, size_})
        for (int bin = 0; bin < size_; ++bin) {
            const Sample paths = response_[start + bin];
            const float power = pulse_bins_[start + bin] * power_of(paths);
            rest_[bin] += times(received_bins_[start + bin], std::conj(paths)) / 2.F -
                          power * sent_bins_[bin];
            channel_powers_[bin] += power;
        }
}

void Equaliser::estimate_density(double noise_variance) {
    const auto noise = static_cast<float>(noise_variance);
    const auto variance = static_cast<float>(reference_variance_);
    periodogram_.resize(size_);
    density_.resize(size_);
    for (int bin = 0; bin < size_; ++bin) {
        periodogram_[bin] =
            power_of(rest_[bin]) / (channel_powers_[bin] * static_cast<float>(symbols_));
        density_[bin] = variance * channel_powers_[bin] + noise;
    }
    const auto linear_snr = [&] { // 1 / SNR = 1 / mean(|H|^2 / D) - v
        double mean = 0;
        for (int bin = 0; bin < size_; ++bin)
            mean += channel_powers_[bin] / density_[bin];
        return 1 / std::max(size_ / mean - variance, kLeastNoise);
    };
    if (is_first_) {
        const double power =
            std::accumulate(channel_powers_.begin(), channel_powers_.end(), 0.0) / size_;
        echo_loss_db_ = to_db(power / noise / linear_snr());
    }
    coloured_ = fit_density(periodogram_, density_);
    if (is_first_ && coloured_) {
        // To first order, the filter wins the variance of ln (D / model), in units of the signal.
        double sum = 0;
        double inverse_sum = 0;
        for (int bin = 0; bin < size_; ++bin) {
            const double excess = density_[bin] / (variance * channel_powers_[bin] + noise);
            sum += excess;
            inverse_sum += 1 / excess;
        }
        colour_loss_db_ = to_db(1 + (sum * inverse_sum / size_ / size_ - 1) * variance / noise);
    } else if (is_first_) {
        colour_loss_db_ = 0;
    }
    if (const auto lacking = static_cast<float>(kLeastVarianceOverNoise * noise - variance);
        lacking > 0)
        for (int bin = 0; bin < size_; ++bin)
            density_[bin] += lacking * channel_powers_[bin];
}

/*! Left unknown, they would swamp the rest once the frame's own symbols are well known. */
void Equaliser::estimate_neighbours(float noise) {
    work_.resize(size_);
    for (int bin = 0; bin < size_; ++bin)
        work_[bin] = rest_[bin] / ((channel_powers_[bin] + noise) * static_cast<float>(size_));
    inverse_fft(work_, neighbours_);
}

void Equaliser::filter(Samples& symbols) {
    double gain = 0;
    work_.resize(size_);
    for (int bin = 0; bin < size_; ++bin) {
        work_[bin] = rest_[bin] * (1 / density_[bin]);
        gain += channel_powers_[bin] / density_[bin];
    }
    inverse_fft(work_, result_);
    const auto scale = static_cast<float>(1 / gain);
    for (int t = 0; t < symbols_; ++t)
        if (!tamed_[(kPad + t) / kBurstBlock])
            symbols[t] = times(sent_[kPad + t] + scale * result_[kPad + t], phases_[t]);
}

} // namespace gr::ssbmd
