// SPDX-License-Identifier: GPL-3.0-or-later
//
// The posterior mean and variance of each symbol.

#include <gnuradio/ssbmd/kernels/soft_demapper.h>

#include <algorithm>
#include <cstddef>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "modulation/soft_symbols.cc"
#include <hwy/foreach_target.h>

#include "modulation/symbol_metrics-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::ssbmd::HWY_NAMESPACE {
namespace {

using namespace symbol_metrics;

/*! ln of the least weight of a point: times a squared distance, it is still a normal number. */
constexpr float kLeastLogWeight = -60;

/*! Adds ln P(label) = -sum of b_i L_i, less a constant, to the metric of each point. */
template <int kLevels, int kSize>
HWY_INLINE void add_extrinsics(const int8_t* extrinsics, ptrdiff_t stride, Vec* metrics) {
    const hn::Rebind<int8_t, Tag> bytes;
    const hn::RebindToSigned<Tag> words;
    Vec by_label[1 << kLevels];
    by_label[0] = hn::Zero(kTag);
    for (int bit = 0; bit < kLevels; ++bit) {
        const auto soft_bits = hn::LoadU(bytes, extrinsics + (kLevels - 1 - bit) * stride);
        const Vec llr = hn::Mul(hn::ConvertTo(kTag, hn::PromoteTo(words, soft_bits)),
                                hn::Set(kTag, 1 / kSoftBitScale));
        for (int lower = 0; lower < 1 << bit; ++lower)
            by_label[(1 << bit) + lower] = hn::Sub(by_label[lower], llr);
    }
    constexpr bool kCoset = kSize > 1 << kLevels;
    for (int i = 0; i < kSize; ++i)
        metrics[i] = hn::Add(
            metrics[i], by_label[kCoset ? Constellation::coset_label(i) : Constellation::label(i)]);
}

/*! The arrays of SoftDemapper::soft_symbols(), from some symbol on. */
struct Arrays {
    const float* samples;
    const float* noise_variances;
    const int8_t* extrinsics;
    ptrdiff_t level_stride;
    float* means;
    float* variances;
};

/*! \param count a multiple of kWidth */
template <int kLevels>
void estimate_vectors(const SymbolModel model, const Arrays arrays, int count) {
    constexpr int kSize = 1 << kLevels;
    for (int at = 0; at < count; at += kWidth) {
        const Vec y = hn::LoadU(kTag, arrays.samples + at);
        const Vec precision = precision_of(model, hn::LoadU(kTag, arrays.noise_variances + at));
        Vec weights[kSize];
        compute_metrics<kSize>(model, hn::IfThenElseZero(is_finite(y), y),
                               hn::IfThenElseZero(is_finite(y), precision), weights);
        if (arrays.extrinsics != nullptr && model.coded_levels == kLevels)
            add_extrinsics<kLevels, kSize>(arrays.extrinsics + at, arrays.level_stride, weights);
        else if (arrays.extrinsics != nullptr)
            add_extrinsics<std::min(kLevels, Constellation::kCosetBits), kSize>(
                arrays.extrinsics + at, arrays.level_stride, weights);
        const Vec best = largest_of<kSize>(weights);

        Vec total = hn::Zero(kTag);
        Vec moment = hn::Zero(kTag);
        for (int i = 0; i < kSize; ++i) {
            weights[i] = floored_exp(hn::Sub(weights[i], best), kLeastLogWeight);
            total = hn::Add(total, weights[i]);
            moment = hn::MulAdd(weights[i], hn::Set(kTag, model.points[i]), moment);
        }
        const Vec mean = hn::Div(moment, total);
        // E (x - mean)^2, since E x^2 - mean^2 would cancel.
        Vec spread = hn::Zero(kTag);
        for (int i = 0; i < kSize; ++i) {
            const Vec distance = hn::Sub(hn::Set(kTag, model.points[i]), mean);
            spread = hn::MulAdd(weights[i], hn::Mul(distance, distance), spread);
        }
        hn::StoreU(mean, kTag, arrays.means + at);
        hn::StoreU(hn::Div(spread, total), kTag, arrays.variances + at);
    }
}

} // namespace

void estimate_symbols(const SymbolModel& model, const float* samples, int count,
                      const float* noise_variances, const int8_t* extrinsics, float* means,
                      float* variances) {
    constexpr decltype(&estimate_vectors<1>) by_levels[] = {
        estimate_vectors<1>, estimate_vectors<2>, estimate_vectors<3>,
        estimate_vectors<4>, estimate_vectors<5>, estimate_vectors<6>};
    const auto estimate = by_levels[model.bit_levels - 1];
    const int left = count % kWidth;
    const int whole = count - left;
    estimate(model, {samples, noise_variances, extrinsics, count, means, variances}, whole);

    float in[2][kWidth] = {};
    float out[2][kWidth];
    int8_t padded_extrinsics[std::size(by_levels) * kWidth] = {};
    std::copy_n(samples + whole, left, in[0]);
    std::copy_n(noise_variances + whole, left, in[1]);
    if (extrinsics != nullptr)
        for (ptrdiff_t level = 0; level < model.coded_levels; ++level)
            std::copy_n(extrinsics + level * count + whole, left,
                        padded_extrinsics + level * kWidth);
    estimate(model, {in[0], in[1], padded_extrinsics, kWidth, out[0], out[1]}, kWidth);
    std::copy_n(out[0], left, means + whole);
    std::copy_n(out[1], left, variances + whole);
}

} // namespace gr::ssbmd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::ssbmd {

HWY_EXPORT(estimate_symbols);

void SoftDemapper::soft_symbols(const float* samples, int count, const float* noise_variances,
                                const int8_t* extrinsics, float* means, float* variances) const {
    const auto estimate = HWY_DYNAMIC_DISPATCH(estimate_symbols);
    estimate(model(), samples, count, noise_variances, extrinsics, means, variances);
}

} // namespace gr::ssbmd
#endif
