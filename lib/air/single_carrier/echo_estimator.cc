// SPDX-License-Identifier: GPL-3.0-or-later
#include "air/single_carrier/echo_estimator.h"

#include "air/common/link_quality.h"
#include "air/common/sum_loops.h"

namespace gr::ssbmd {
namespace {

constexpr int kReach = EchoEstimator::kReach;
constexpr int kMaxPaths = 48;
// What a path must gain, in nats. By chance, the best of all gains 12 once in 1000 frames. But a
// channel that has one echo mostly has weaker ones too.
constexpr double kFirstSignificance = 12;
constexpr double kSignificance = 4.5;
/*! A path is left out if the chosen ones span all but this share of it. */
constexpr double kLeastNewShare = 1e-2;
/*! Two samples a symbol hold the noise of about one. */
constexpr double kOversampling = 2;
constexpr int kInterpolatorReach = 16;
/*! The tails of a raised cosine matter this many half symbols beyond a path. */
constexpr int kTail = 8;
/*! The symbols that are shaped reach this far beyond the opening. */
constexpr int kBeyond = kReach / 2;

double raised_cosine(double time, double rolloff) {
    return sinc(time) * M_PI / 4 * (sinc(rolloff * time + 0.5) + sinc(rolloff * time - 0.5));
}

} // namespace

EchoEstimator::EchoEstimator(const Pulse& pulse) {
    for (int i = 1 - kInterpolatorReach; i <= kInterpolatorReach; ++i)
        half_symbol_taps_.push_back({i, static_cast<float>(raised_cosine(i - 0.5, pulse.rolloff))});
}

void EchoEstimator::forget() {
    taps_ = {};
    taps_[kReach] = 1;
    paths_ = 1;
    first_ = kReach;
    count_ = 2 * kOpeningSymbols - 2 * kReach;
}

void EchoEstimator::shape(const Sample* sent) {
    const int symbols = kOpeningSymbols + 2 * kBeyond;
    between_.resize(symbols);
    weighted_sum(sent - kBeyond, half_symbol_taps_, symbols, between_.data());
    shaped_.resize(size_t{2} * symbols);
    for (size_t t = 0; t < between_.size(); ++t) {
        shaped_[2 * t] = (sent - kBeyond)[t];
        shaped_[2 * t + 1] = between_[t];
    }
}

const Sample* EchoEstimator::basis(int tap) const {
    return &shaped_[2 * kBeyond + first_ - (tap - kReach)];
}

EchoEstimator::Column EchoEstimator::gram_column(int tap, const DataEquations* data) const {
    Column column;
    for (int row = 0; row < kTaps; ++row) {
        column[row] = weight_ * std::complex<double>(correlation(basis(tap), basis(row), count_));
        if (data != nullptr)
            column[row] += row >= tap ? data->autocorrelation[row - tap]
                                      : std::conj(data->autocorrelation[tap - row]);
    }
    return column;
}

void EchoEstimator::fit(const Sample* received, const Sample* sent, const DataEquations* data) {
    shape(sent);
    received += first_;
    weight_ = data != nullptr ? 1 / (kOversampling * noise_variance_) : 1;
    const double energy = energy_of(received, count_);
    // What is left of each path's correlation and energy, beside the chosen ones.
    Column correlations;
    std::array<double, kTaps> energies{};
    for (int tap = 0; tap < kTaps; ++tap) {
        correlations[tap] =
            weight_ * std::complex<double>(correlation(received, basis(tap), count_));
        energies[tap] = weight_ * energy_of(basis(tap), count_) + 1e-20;
        if (data != nullptr) {
            correlations[tap] += data->correlations[tap];
            energies[tap] += data->autocorrelation[0].real();
        }
    }
    const double least_energy = kLeastNewShare * energies[kReach];

    std::vector<int> chosen;
    Column coordinates{};
    double explained = 0;
    factor_.clear();
    for (int next = kReach; next >= 0 && chosen.size() < kMaxPaths;) {
        Column column = gram_column(next, data);
        for (const Column& earlier : factor_)
            for (int tap = 0; tap < kTaps; ++tap)
                column[tap] -= earlier[tap] * std::conj(earlier[next]);
        const double norm = std::sqrt(energies[next]);
        const std::complex<double> coordinate = coordinates[chosen.size()] =
            correlations[next] / norm;
        for (int tap = 0; tap < kTaps; ++tap) {
            column[tap] /= norm;
            correlations[tap] -= column[tap] * coordinate;
            energies[tap] -= power_of(column[tap]);
        }
        factor_.push_back(column);
        chosen.push_back(next);
        explained += power_of(coordinate);

        // On its own, the opening's noise is what the paths so far leave unexplained.
        const double freedom = count_ / kOversampling - static_cast<double>(chosen.size());
        const double unit =
            data != nullptr ? 1 : std::max(energy - explained, 1e-6 * energy) / freedom;
        double best = unit * (chosen.size() == 1 ? kFirstSignificance : kSignificance);
        next = -1;
        for (int tap = 0; tap < kTaps; ++tap)
            if (energies[tap] > least_energy &&
                power_of(correlations[tap]) > best * energies[tap]) {
                best = power_of(correlations[tap]) / energies[tap];
                next = tap;
            }
    }
    solve(chosen, coordinates);

    between_.assign(received, received + count_);
    for (const int tap : chosen)
        for (int i = 0; i < count_; ++i)
            between_[i] -= times(taps_[tap], basis(tap)[i]);
    const double fitted = data != nullptr ? 0 : kOversampling * paths_;
    noise_variance_ = std::max(energy_of(between_.data(), count_) / (count_ - fitted),
                               1e-6 * energy / count_ + kLeastNoise);
    choose_window();
}

void EchoEstimator::solve(const std::vector<int>& chosen, Column weights) {
    paths_ = static_cast<int>(chosen.size());
    taps_ = {};
    for (int i = paths_ - 1; i >= 0; --i) {
        for (int later = i + 1; later < paths_; ++later)
            weights[i] -= std::conj(factor_[i][chosen[later]]) * weights[later];
        weights[i] /= factor_[i][chosen[i]].real() + 1e-30;
        taps_[chosen[i]] = Sample(weights[i]);
    }
}

/*! Leaves out the samples that unknown symbols reach with a quarter of the noise or more. */
void EchoEstimator::choose_window() {
    const auto reach = [&](int direction) {
        double beyond = 0;
        int lag = kReach;
        for (;
             lag > 0 && (beyond += power_of(taps_[kReach + direction * lag])) < noise_variance_ / 4;
             --lag) {
        }
        return std::min(lag + kTail, kReach);
    };
    first_ = reach(1);
    count_ = 2 * kOpeningSymbols - first_ - reach(-1);
}

} // namespace gr::ssbmd
