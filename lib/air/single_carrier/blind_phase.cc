// SPDX-License-Identifier: GPL-3.0-or-later
#include "air/single_carrier/blind_phase.h"

#include "support/decibel.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "air/single_carrier/blind_phase.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::ssbmd::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

/*! The sum of slope(Q) I - slope(I) Q. */
float sum_scores(const Sample* symbols, int count, const std::vector<float>& slopes,
                 float cells_per_unit) {
    const auto cells = static_cast<float>(slopes.size());
    float score = 0;
    int i = 0;
#if HWY_TARGET != HWY_SCALAR
    const hn::CappedTag<float, 16> d;
    const hn::RebindToSigned<decltype(d)> words;
    constexpr int kLanes = hn::MaxLanes(d);
    constexpr int kMostParts = 160;
    HWY_ALIGN int32_t places[kMostParts];
    HWY_ALIGN float found[kMostParts];
    const float* y = as_floats(symbols);
    const float* table = slopes.data();
    const int parts = std::min(2 * count, kMostParts) / kLanes * kLanes;
    for (int k = 0; k < parts; k += kLanes) {
        const auto place =
            hn::MulAdd(hn::LoadU(d, y + k), hn::Set(d, cells_per_unit), hn::Set(d, cells / 2));
        const auto inside = hn::IfThenElseZero(hn::Gt(place, hn::Zero(d)), place); // also for NaN
        hn::Store(hn::ConvertTo(words, hn::Min(inside, hn::Set(d, cells - 1))), words, places + k);
    }
#pragma GCC unroll 8
    for (int k = 0; k < parts; ++k) { // twice as fast as gathering vectors
        int32_t bits = 0;
        std::memcpy(&bits, table + places[k], sizeof bits);
        asm("" : "+r"(bits)); // or the compiler gathers after all
        std::memcpy(&found[k], &bits, sizeof bits);
    }
    auto sums = hn::Zero(d);
    for (int k = 0; k < parts; k += kLanes)
        sums = hn::MulAdd(hn::Load(d, found + k), hn::Reverse2(d, hn::LoadU(d, y + k)), sums);
    score = hn::GetLane(hn::SumOfLanes(d, hn::OddEven(sums, hn::Neg(sums))));
    i = parts / 2;
#endif
    const auto slope = [&](float y) {
        return slopes[static_cast<int>(
            std::min(cells - 1, std::max(0.F, y * cells_per_unit + cells / 2)))];
    };
    for (; i < count; ++i)
        score += slope(symbols[i].imag()) * symbols[i].real() -
                 slope(symbols[i].real()) * symbols[i].imag();
    return score;
}

} // namespace gr::ssbmd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::ssbmd {

HWY_EXPORT(sum_scores);

void BlindPhase::set_noise_variance(double noise_variance) {
    // Assuming less noise than a quarter of the way to a border would only trust outliers.
    const double least = std::pow(constellation_.scale() / 4, 2) / constellation_.power();
    const auto key =
        static_cast<int>(std::lround(2 * to_db(std::clamp(noise_variance, least, 4.0))));
    if (tables_.count(key) == 0)
        tables_[key] = tabulate(constellation_.power() * from_db(key / 2.0));
    table_ = &tables_[key];
}

BlindPhase::Table BlindPhase::tabulate(double variance) const {
    const double sigma = std::sqrt(variance);
    const double cell = sigma / 8;
    const int half =
        static_cast<int>((constellation_.point(constellation_.size() - 1) + 4 * sigma) / cell);
    Table table{{}, static_cast<float>(1 / cell), 0};
    double location_information = 0;
    for (int index = -half; index < half; ++index) {
        const double y = (index + 0.5) * cell;
        double density = 1e-300;
        double slope = 0;
        for (int i = 0; i < constellation_.size(); ++i) {
            const double distance = y - constellation_.point(i);
            const double term =
                constellation_.probability(i) * std::exp(-distance * distance / (2 * variance));
            density += term;
            slope += term * distance / variance;
        }
        table.slopes.push_back(static_cast<float>(slope / density));
        location_information += slope / density * slope * cell / (sigma * std::sqrt(2 * M_PI));
    }
    // It is 0 for Gaussian symbols, which look the same at any phase.
    table.information =
        std::max(2 * (location_information * (constellation_.power() + variance) - 1), 1e-3);
    return table;
}

BlindPhase::Measurement BlindPhase::measure(const Sample* symbols, int count) const {
    return {
        HWY_DYNAMIC_DISPATCH(sum_scores)(symbols, count, table_->slopes, table_->cells_per_unit),
        count * table_->information};
}

} // namespace gr::ssbmd
#endif
