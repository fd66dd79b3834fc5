// SPDX-License-Identifier: GPL-3.0-or-later
#include "air/common/noise_segmenter.h"

#include "air/common/link_quality.h"

#include <algorithm>
#include <cmath>
#include <cstring>

namespace gr::ssbmd {
namespace {

constexpr int kBlock = 4;
constexpr float kLevelRatio = 3;
constexpr int kLevelsBelowGuess = 3;
/*! In nats. Steady noise pays for two changes less than once in a frame. */
constexpr float kPriceOfChange = 9;
constexpr int kFitIterations = 3;

/*! ln x to within 0.005, from the bits of x. Unlike std::log it vectorises. */
inline float rough_log(float x) {
    int32_t bits = 0;
    std::memcpy(&bits, &x, sizeof bits);
    const float fraction = static_cast<float>(bits & 0x7FFFFF) * 0x1p-23F;
    return static_cast<float>(M_LN2) *
           (static_cast<float>(bits) * 0x1p-23F - 127 + 0.3466F * fraction * (1 - fraction));
}

} // namespace

float NoiseSegmenter::estimate(const Observations& in, float guess, std::vector<float>& variances) {
    Levels levels{};
    for (int level = 0; level < kLevels; ++level)
        levels[level] =
            guess * std::pow(kLevelRatio, static_cast<float>(level - kLevelsBelowGuess));
    find_path(in, levels);
    fit_levels(in, levels);

    // A border is uncertain by a block, and too little noise does more harm than too much.
    const auto blocks = static_cast<int>(path_.size());
    std::array<int, kLevels> sizes{};
    variances.resize(in.errors.size());
    for (int block = 0; block < blocks; ++block) {
        const float level = std::max({levels[path_[std::max(block - 1, 0)]], levels[path_[block]],
                                      levels[path_[std::min(block + 1, blocks - 1)]]});
        const size_t first = size_t{kBlock} * block;
        std::fill_n(&variances[first], std::min<size_t>(kBlock, variances.size() - first), level);
        ++sizes[path_[block]];
    }
    return levels[std::max_element(sizes.begin(), sizes.end()) - sizes.begin()];
}

void NoiseSegmenter::find_path(const Observations& in, const Levels& levels) {
    const size_t count = in.errors.size();
    decisions_.resize((count + kBlock - 1) / kBlock);
    Levels costs{};
    for (size_t block = 0; block < decisions_.size(); ++block) {
        const auto* const best = std::min_element(costs.begin(), costs.end());
        const float least = *best;
        Decision& decision = decisions_[block] = {static_cast<uint8_t>(best - costs.begin()), 0};
        for (int level = 0; level < kLevels; ++level) {
            decision.jumped |= costs[level] - least > kPriceOfChange ? 1 << level : 0;
            costs[level] = std::min(costs[level] - least, kPriceOfChange);
        }
        // Neighbours with about the same u are taken together.
        const size_t end = std::min(count, (block + 1) * kBlock);
        for (size_t i = block * kBlock; i < end;) {
            const float explained = in.explained[i];
            float error = 0;
            float symbols = 0;
            for (; i < end && std::abs(in.explained[i] - explained) <= 0.2F * explained;
                 ++i, ++symbols)
                error += in.errors[i];
            i += symbols == 0 ? 1 : 0; // u is not a number
            for (int level = 0; level < kLevels; ++level)
                costs[level] += symbols * rough_log(levels[level] + explained) +
                                error / (levels[level] + explained);
        }
    }
    path_.resize(decisions_.size());
    auto level = static_cast<uint8_t>(std::min_element(costs.begin(), costs.end()) - costs.begin());
    for (size_t block = path_.size(); block-- > 0;) {
        path_[block] = level;
        if ((decisions_[block].jumped >> level & 1) != 0)
            level = decisions_[block].best;
    }
}

/*! Fisher scoring: N = sum w (|r|^2 - u) / sum w, with w = 1 / (N + u)^2. */
void NoiseSegmenter::fit_levels(const Observations& in, Levels& levels) const {
    const Levels grid = levels;
    for (int iteration = 0; iteration < kFitIterations; ++iteration) {
        std::array<double, kLevels> sums{};
        std::array<double, kLevels> weights{};
        for (size_t block = 0; block < path_.size(); ++block) {
            const int level = path_[block];
            float sum = 0;
            float total = 0;
            for (size_t i = block * kBlock; i < std::min(in.errors.size(), (block + 1) * kBlock);
                 ++i) {
                const float share = levels[level] / (levels[level] + in.explained[i]);
                const float weight = in.trust[i] * share * share;
                sum += weight * (in.errors[i] - in.explained[i]);
                total += weight;
            }
            sums[level] += sum;
            weights[level] += total;
        }
        for (int level = 0; level < kLevels; ++level)
            if (weights[level] > 0)
                levels[level] = std::max(grid[level] / kLevelRatio,
                                         static_cast<float>(sums[level] / weights[level]));
    }
}

} // namespace gr::ssbmd
