// SPDX-License-Identifier: GPL-3.0-or-later
#include "air/single_carrier/channel_tracker.h"

#include <numeric>

namespace gr::ssbmd {
namespace {

constexpr int kBlock = 8;
/*! A gain whose size falls below this share of its mean is fading. */
constexpr double kSteadyShare = 0.6;
/*! No measurement counts as better than this, which keeps the smoother well-conditioned. */
constexpr double kMostPrecision = 1e6;

std::complex<double> unit(double radians) { return {std::cos(radians), std::sin(radians)}; }

double size_of(std::complex<double> value) { return std::sqrt(power_of(value)); }

} // namespace

const ChannelTracker::Estimate& ChannelTracker::start(const Samples& symbols,
                                                      const Reference& reference,
                                                      const std::vector<float>& noise) {
    for (Smoother* smoother : {&complex_smoother_, &amplitude_smoother_, &phase_smoother_})
        smoother->forget();
    measure(symbols, reference, noise, nullptr);
    smooth_complex();
    double least = HUGE_VAL;
    double sum = 0;
    for (const auto gain : gains_) {
        least = std::min(least, size_of(gain));
        sum += size_of(gain);
    }
    estimate_.fades = least < kSteadyShare * sum / static_cast<double>(gains_.size());
    estimate_.phase_error = 0;
    if (!estimate_.fades)
        smooth_polar();
    interpolate(symbols.size());
    return estimate_;
}

const ChannelTracker::Estimate& ChannelTracker::refine(const Samples& symbols,
                                                       const Reference& reference,
                                                       const std::vector<float>& noise) {
    measure(symbols, reference, noise, estimate_.gains.data());
    if (estimate_.fades)
        smooth_complex();
    else
        smooth_polar();
    interpolate(symbols.size());
    return estimate_;
}

/*!
 * Each block's weighted least-squares gain. It is taken as a correction to the last estimate, if
 * any.
 */
void ChannelTracker::measure(const Samples& symbols, const Reference& reference,
                             const std::vector<float>& noise, const Sample* gains) {
    const size_t blocks = (symbols.size() + kBlock - 1) / kBlock;
    measured_.resize(blocks);
    precisions_.resize(blocks);
    for (size_t block = 0; block < blocks; ++block) {
        Sample sum;
        float information = 1e-20F;
        for (size_t t = block * kBlock; t < std::min(symbols.size(), (block + 1) * kBlock); ++t) {
            const Sample gain = gains != nullptr ? gains[t] : Sample();
            const Sample x = reference.means[t];
            const float weight = 1 / (noise[t] + power_of(gain) * reference.variances[t]);
            sum += weight * times(symbols[t] - times(gain, x), std::conj(x));
            information += weight * power_of(x);
        }
        measured_[block] =
            std::complex<double>(sum / information) + (gains != nullptr ? gains_[block] : 0);
        precisions_[block] = std::min(2.0 * information, kMostPrecision);
    }
}

void ChannelTracker::smooth_complex() {
    gains_ = measured_;
    estimate_.misfit = complex_smoother_.smooth(gains_, precisions_, 2);
    error_variances_ = complex_smoother_.error_variances();
    for (double& variance : error_variances_)
        variance *= 2;
}

void ChannelTracker::smooth_polar() {
    const size_t count = gains_.size();
    parts_.resize(count);
    part_precisions_.resize(count);
    double last_phase = 0;
    for (size_t i = 0; i < count; ++i) { // linear in the error about the last estimate
        const double size = size_of(gains_[i]) + 1e-9;
        const std::complex<double> along = measured_[i] * std::conj(gains_[i]) / size;
        last_phase += std::remainder(std::arg(gains_[i]) - last_phase, 2 * M_PI);
        parts_[i] = last_phase + along.imag() / size;
        part_precisions_[i] = precisions_[i] * size * size;
        gains_[i] = along.real();
    }
    amplitude_smoother_.smooth(gains_, precisions_, 1);
    phase_smoother_.smooth(parts_, part_precisions_, 1);
    estimate_.phase_error = 0;
    for (size_t i = 0; i < count; ++i) {
        const double size = std::max(gains_[i].real(), 1e-6);
        const double across = size * size * phase_smoother_.error_variances()[i];
        gains_[i] = size * unit(parts_[i].real());
        error_variances_[i] = amplitude_smoother_.error_variances()[i] + across;
        estimate_.phase_error += across / static_cast<double>(count);
    }
}

void ChannelTracker::interpolate(size_t symbols) {
    estimate_.gains.resize(symbols);
    estimate_.error_variances.resize(symbols);
    for (size_t block = 0; block + 1 < gains_.size(); ++block) {
        const Sample before(gains_[block]);
        const Sample slope = (Sample(gains_[block + 1]) - before) / static_cast<float>(kBlock);
        const size_t middle = block * kBlock + kBlock / 2;
        const size_t end = block + 2 < gains_.size() ? middle + kBlock : symbols;
        for (size_t t = block == 0 ? 0 : middle; t < std::min(end, symbols); ++t)
            estimate_.gains[t] =
                before + slope * (static_cast<float>(t) - static_cast<float>(middle) + 0.5F);
    }
    for (size_t t = 0; t < symbols; ++t)
        estimate_.error_variances[t] = static_cast<float>(error_variances_[t / kBlock]);
}

} // namespace gr::ssbmd
