// SPDX-License-Identifier: GPL-3.0-or-later
#include "air/single_carrier/gain_tracker.h"

#include "air/common/sample_loops.h"
#include "air/common/sum_loops.h"
#include "air/single_carrier/frame_layout.h"

#include <numeric>

namespace gr::ssbmd {
namespace {

/*! Six standard deviations of the preamble's estimate at 0 dB, in cycles a symbol. */
constexpr double kResidualFrequency = 7e-4;
/*! The opening's symbols are averaged in groups of this many. */
constexpr size_t kGroup = 32;
/*! The log-likelihood that a walk must gain over a constant. */
constexpr double kPriceOfWalking = 2;
// g[t] = g[t-1] + w[t]. The variances of w that are tried, relative to |g|^2, are a geometric
// series.
constexpr double kLeastProcessNoise = 3e-9;
constexpr double kProcessNoiseRatio = 4;
constexpr size_t kProcessNoiseTrials = 10;
/*! The trials end once the log-likelihood has fallen this far below its best. */
constexpr double kPastThePeak = kPriceOfWalking + 2;

/*! How many known symbols make the point that starts with symbol \p i. */
size_t size_at(size_t i) { return i < kOpeningSymbols ? kGroup : 1; }

std::complex<double> unit_phasor(std::complex<double> value) {
    return (value + 1e-30) * (1 / std::sqrt(power_of(value + 1e-30)));
}

} // namespace

const Samples& GainTracker::track(const Sample* symbols, const KnownSymbols& known) {
    const size_t count = known.positions.size();
    stripped_.resize(count);
    for (size_t i = 0; i < count; ++i)
        stripped_[i] = times(symbols[known.positions[i]], std::conj(known.values[i]));
    frequency_ =
        tone_search_.strongest(stripped_, known.positions, 0, kResidualFrequency).frequency;

    gains_.resize(count);
    phasors(frequency_, known.positions.data(), static_cast<int>(count), gains_.data());
    double squared_differences = 1e-12;
    for (size_t i = 0; i < count; ++i)
        stripped_[i] = times(stripped_[i], std::conj(gains_[i]));
    for (size_t i = 1; i < kOpeningSymbols; ++i)
        squared_differences += power_of(stripped_[i] - stripped_[i - 1]);
    power_ =
        1e-12 + energy_of(stripped_.data(), static_cast<int>(count)) / static_cast<double>(count);
    const double noise = squared_differences / (4 * (kOpeningSymbols - 1));
    power_ = std::max(power_ - 2 * noise, power_ / 8);
    points_.clear();
    for (size_t i = 0; i < count; i += size_at(i)) {
        const auto size = static_cast<double>(size_at(i));
        const Value sum = std::accumulate(&stripped_[i], &stripped_[i] + size_at(i), Sample());
        points_.push_back(
            {known.positions[i + size_at(i) / 2], noise / size, sum / size, {}, 0, {}, {}});
    }

    smooth(2);
    scale_gains([](Point& point) {
        point.phase = unit_phasor(point.estimate);
        point.sample = times(point.measured, std::conj(point.phase));
        point.measured = point.sample.real();
        return point.phase;
    });
    smooth(1);
    scale_gains([](const Point& point) { return Value(std::max(point.estimate.real(), 1e-9)); });
    return gains_;
}

void GainTracker::refine(const std::vector<BlindPhase::Measurement>& measurements) {
    constexpr size_t first_pilot = kOpeningSymbols / kGroup;
    const double amplitude = std::sqrt(power_);
    for (size_t i = 0; i < points_.size(); ++i) {
        Point& point = points_[i];
        const auto [score, information] =
            i < first_pilot ? BlindPhase::Measurement{} : measurements[i - first_pilot];
        const double own_information = power_ / point.noise;
        const double error = (own_information * point.sample.imag() / amplitude + score) /
                             (own_information + information);
        point.measured = amplitude * times(point.phase, Value(1, error));
        point.noise = power_ / (own_information + information);
    }
    smooth(1);
    scale_gains([](const Point& point) {
        return times(unit_phasor(point.estimate), std::conj(point.phase));
    });
}

template <typename Factor>
void GainTracker::scale_gains(const Factor& factor_of) {
    size_t i = 0;
    for (Point& point : points_) {
        const Sample factor(factor_of(point));
        for (const size_t end = i + size_at(i); i < end; ++i)
            gains_[i] = times(gains_[i], factor);
    }
}

/*! The Kalman filter for a walk of this variance a symbol. */
void GainTracker::filter(double process_noise) {
    Value estimate = points_[0].estimate = points_[0].measured;
    double variance = points_[0].variance = points_[0].noise;
    for (size_t i = 1; i < points_.size(); ++i) {
        Point& point = points_[i];
        const double predicted = variance + process_noise * (point.time - points_[i - 1].time);
        const double gain = predicted / (predicted + point.noise);
        point.estimate = estimate += gain * (point.measured - estimate);
        point.variance = variance = gain * point.noise;
    }
}

void GainTracker::smooth(int dimensions) {
    WalkTrials trials = {0, kLeastProcessNoise * power_};
    for (size_t k = 2; k < trials.size(); ++k)
        trials[k] = kProcessNoiseRatio * trials[k - 1];
    const WalkTrials likelihoods = walk_likelihoods(points_, trials, dimensions);
    double process_noise = 0;
    double best = likelihoods[0] + kPriceOfWalking;
    for (size_t k = 1; k <= kProcessNoiseTrials && !(likelihoods[k] < best - kPastThePeak); ++k)
        if (likelihoods[k] > best) {
            best = likelihoods[k];
            process_noise = trials[k];
        }
    // Of two dimensions only the phase walks, so the fit found half of it.
    process_noise *= dimensions;
    filter(process_noise);
    for (size_t i = points_.size() - 1; i-- > 0;) {
        Point& point = points_[i];
        const Point& next = points_[i + 1];
        point.estimate += point.variance /
                          (point.variance + process_noise * (next.time - point.time)) *
                          (next.estimate - point.estimate);
    }
}

} // namespace gr::ssbmd
