// SPDX-License-Identifier: GPL-3.0-or-later
#include "air/single_carrier/carrier_path.h"

#include "air/common/sum_loops.h"

#include <numeric>

namespace gr::ssbmd {
namespace {

constexpr int kSpacing = kDataPerPilot + 1;
/*! The opening gives a value at each of these places before the first pilot's. */
constexpr int kOpeningValues = (kOpeningSymbols - 1) / kSpacing;
constexpr int kOpeningAverage = 16; // symbols for each
/*! Values are limited to this many times their median size, for bursts. */
constexpr float kLimit = 1.5F;
/*!
 * With less coherence at any one frequency, the channel fades, and the mean turn is the better
 * guide.
 */
constexpr double kCoherent = 0.6;
constexpr double kFullyCoherent = 0.93;

// In the search, a survivor's phase is that of a sum of the past values that fades by this factor.
constexpr float kMemory = 0.8F;
// Prices, in sizes of a pilot: for the next frequency, for any other, and for starting at one.
constexpr float kPriceOfDrift = 0.3F;
constexpr float kPriceOfLeap = 3;
constexpr float kPriceOfStart = 0.01F;
/*! The path's frequency is averaged over this many values on each side, but not across a leap. */
constexpr int kAveragedValues = 5;
constexpr int kLeap = 4;

} // namespace

void CarrierPath::take(const Samples& stripped, const FrameLayout& layout) {
    symbols_ = layout.symbols();
    pilots_.clear();
    times_.clear();
    for (int k = -kOpeningValues; k < layout.data_symbols / kDataPerPilot; ++k) {
        const int time = layout.pilot_position(0) + k * kSpacing;
        const int count = k < 0 ? kOpeningAverage : 1;
        const Sample* last = &stripped[time] + 1;
        pilots_.push_back(std::accumulate(last - count, last, Sample()) /
                          static_cast<float>(count));
        times_.push_back(time);
    }
    std::vector<float> sizes(pilots_.size());
    std::transform(pilots_.begin(), pilots_.end(), sizes.begin(),
                   [](Sample p) { return std::sqrt(power_of(p)); });
    const float median = median_of(sizes) + 1e-15F;
    for (Sample& pilot : pilots_)
        pilot /= std::max(median, std::sqrt(power_of(pilot)) / kLimit);
}

void CarrierPath::steady(std::vector<double>& cycles) {
    Sample turn;
    double total = 1e-15;
    for (size_t k = 0; k < pilots_.size(); ++k) {
        turn += k > 0 ? times(pilots_[k], std::conj(pilots_[k - 1])) : Sample();
        total += std::sqrt(power_of(pilots_[k]));
    }
    // The mean turn is good to about a twentieth of a cycle at 0 dB.
    const double rough = cycles_of(turn) / kSpacing;
    const auto tone = tone_search_.strongest(pilots_, times_, rough, 0.08 / kSpacing);
    steady_coherence_ = std::abs(tone.sum) / total;
    const double frequency = steady_coherence_ > kCoherent ? tone.frequency : rough;
    cycles.resize(symbols_);
    for (int t = 0; t < symbols_; ++t)
        cycles[t] = frequency * t;
}

bool CarrierPath::wandering(std::vector<double>& cycles) {
    if (steady_coherence_ > kFullyCoherent)
        return false;
    constexpr int kCentre = kFrequencies / 2;
    std::array<Sample, kFrequencies> turns{};
    std::array<Sample, kFrequencies> sums{};
    std::array<float, kFrequencies> scores{};
    for (int f = 0; f < kFrequencies; ++f) {
        turns[f] = kMemory * phasor(static_cast<double>(f - kCentre) / kFrequencies);
        scores[f] = -kPriceOfStart * static_cast<float>(std::abs(f - kCentre));
    }
    const auto count = static_cast<int>(pilots_.size());
    predecessors_.resize(count);
    for (int k = 0; k < count; ++k) {
        const auto best =
            static_cast<int>(std::max_element(scores.begin(), scores.end()) - scores.begin());
        const auto old_sums = sums;
        const auto old_scores = scores;
        for (int f = 0; f < kFrequencies; ++f) {
            int from = f;
            float score = old_scores[f];
            for (const auto& [other, price] :
                 {std::pair{(f + 1) % kFrequencies, kPriceOfDrift},
                  {(f + kFrequencies - 1) % kFrequencies, kPriceOfDrift},
                  {best, kPriceOfLeap}})
                if (old_scores[other] - price > score) {
                    score = old_scores[other] - price;
                    from = other;
                }
            const Sample predicted = times(old_sums[from], turns[f]);
            sums[f] = predicted + pilots_[k];
            scores[f] = score + std::sqrt(power_of(sums[f])) - std::sqrt(power_of(predicted));
            predecessors_[k][f] = static_cast<uint8_t>(from);
        }
    }

    // Entry k is the frequency on the way to value k. A drift may go round the circle.
    std::vector<int> path(count);
    path.back() = static_cast<int>(std::max_element(scores.begin(), scores.end()) - scores.begin());
    for (int k = count - 1; k > 0; --k)
        path[k - 1] = predecessors_[k][path[k]];
    path[0] = path[1];
    for (int k = 1; k < count; ++k)
        path[k] =
            path[k - 1] + static_cast<int>(std::remainder(path[k] - path[k - 1], kFrequencies));

    cycles.resize(symbols_);
    double phase = 0;
    for (int k = 0, t = 0; k < count; ++k) {
        int reach = 0;
        while (reach < kAveragedValues && k - reach > 0 && k + reach + 1 < count &&
               std::abs(path[k + reach + 1] - path[k + reach]) < kLeap &&
               std::abs(path[k - reach - 1] - path[k - reach]) < kLeap)
            ++reach;
        const double mean =
            std::accumulate(&path[k - reach], &path[k + reach] + 1, 0.0) / (2 * reach + 1);
        for (; t < (k + 1 < count ? times_[k] : symbols_); ++t)
            cycles[t] = phase += (mean - kCentre) / (kFrequencies * kSpacing);
    }
    return true;
}

} // namespace gr::ssbmd
