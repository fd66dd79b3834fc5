// SPDX-License-Identifier: GPL-3.0-or-later
#include "air/ofdm/excision.h"

#include "air/common/sum_loops.h"

namespace gr::ssbmd {
namespace {

/*! Echoes raise a subcarrier at most about this far above the upper quartile. */
constexpr float kStrong = 20;
/*! Beside a strong cell, those above this share of the limit belong to its skirt. */
constexpr float kSkirt = 0.1F;
constexpr int kCells = fft_samples(kSubcarriers); // one for each subcarrier's width
constexpr int kEdgeSamples = 64;

float limit_of(const std::vector<float>& powers) {
    return kStrong * order_statistic(powers.data(), powers.size(), 3 * powers.size() / 4);
}

} // namespace

bool Excision::is_needed(const std::vector<float>& powers) {
    const float limit = limit_of(powers);
    return std::any_of(powers.begin(), powers.end(), [&](float power) { return power > limit; });
}

void Excision::cut(Samples& samples, std::vector<float>& lost) {
    ptrdiff_t per_cell = 4;
    while (per_cell * kCells < static_cast<ptrdiff_t>(samples.size()))
        per_cell += 4;
    in_.assign(samples.begin(), samples.end());
    for (size_t i = 0; i < kEdgeSamples; ++i) { // an abrupt end would spread the interferer too
        const auto fade = static_cast<float>(
            std::pow(std::sin(M_PI_2 * static_cast<double>(i) / kEdgeSamples), 2));
        in_[i] *= fade;
        in_[samples.size() - 1 - i] *= fade;
    }
    in_.resize(per_cell * kCells);
    forward_fft(in_, spectrum_);
    // Cell c then holds subcarrier c - kCells / 2.
    const auto middle = static_cast<ptrdiff_t>(spectrum_.size() + per_cell) / 2;
    std::rotate(spectrum_.begin(), spectrum_.end() - middle, spectrum_.end());
    densities_.resize(kCells);
    for (ptrdiff_t cell = 0; cell < kCells; ++cell)
        densities_[cell] = energy_of(&spectrum_[cell * per_cell], static_cast<int>(per_cell));
    const float limit = limit_of(densities_);
    for (const int way : {1, -1})
        for (int cell = way > 0 ? 1 : kCells - 2; cell > 0 && cell < kCells - 1; cell += way)
            if (densities_[cell - way] > limit && densities_[cell] > kSkirt * limit)
                densities_[cell] = HUGE_VALF;

    lost.assign(kSubcarriers, 0);
    for (ptrdiff_t cell = 0; cell < kCells; ++cell) {
        if (!(densities_[cell] > limit))
            continue;
        std::fill_n(&spectrum_[cell * per_cell], per_cell, 0);
        // A subcarrier's spectrum is sinc^2, of which a cell d away holds 1 / (2 pi^2 (d^2 - 1/4)).
        constexpr float kOwnShare = 0.8F;
        const ptrdiff_t cut_index = cell - kCells / 2 + kCentre;
        for (ptrdiff_t index = 0; index < kSubcarriers; ++index) {
            const auto distance = static_cast<float>(index - cut_index);
            lost[index] += distance == 0 ? kOwnShare
                                         : static_cast<float>(M_1_PI * M_1_PI / 2) /
                                               (distance * distance - 0.25F);
        }
    }
    std::rotate(spectrum_.begin(), spectrum_.begin() + middle, spectrum_.end());
    inverse_fft(spectrum_, in_);
    const float scale = 1 / static_cast<float>(in_.size());
    for (size_t i = 0; i < samples.size(); ++i)
        samples[i] = scale * in_[i];
}

} // namespace gr::ssbmd
