// SPDX-License-Identifier: GPL-3.0-or-later
//
// ln P(x) p(y|x) of each point x, for a vector of samples y. Included once for each instruction
// set.

#if defined(SSBMD_SYMBOL_METRICS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SSBMD_SYMBOL_METRICS_INL_H
#undef SSBMD_SYMBOL_METRICS_INL_H
#else
#define SSBMD_SYMBOL_METRICS_INL_H
#endif

#include "modulation/noise_variance.h"
#include "modulation/symbol_model.h"
#include "support/vector_math-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::ssbmd::HWY_NAMESPACE::symbol_metrics {

using Tag = hn::CappedTag<float, 16>;
using Vec = hn::Vec<Tag>;
using Mask = hn::Mask<Tag>;
constexpr Tag kTag;
constexpr int kWidth = static_cast<int>(hn::MaxLanes(kTag));

constexpr float kBitsPerNat = 1.44269504F;
/*! Keeps y / sigma^2 finite. */
constexpr float kMaxSample = 1e12F;

/*! e^max(x, floor) for x <= 0. The floor keeps clear of subnormal numbers. */
HWY_INLINE Vec floored_exp(Vec x, float floor = -80) {
    return quick_exp2(kTag, hn::Mul(hn::Max(x, hn::Set(kTag, floor)), hn::Set(kTag, kBitsPerNat)));
}

HWY_INLINE Mask is_finite(Vec x) { return hn::Le(hn::Abs(x), hn::Set(kTag, FLT_MAX)); }

/*! The opposite of erases(). */
HWY_INLINE Mask is_observed(Vec variance) {
    return hn::And(hn::Ge(variance, hn::Zero(kTag)), is_finite(variance));
}

/*! 1 / (2 sigma^2) from a relative variance, and 0 for an erasure. */
HWY_INLINE Vec precision_of(const SymbolModel& model, Vec variance) {
    const Vec bounded = hn::Clamp(variance, hn::Set(kTag, static_cast<float>(kMinNoiseVariance)),
                                  hn::Set(kTag, static_cast<float>(kMaxNoiseVariance)));
    return hn::IfThenElseZero(is_observed(variance),
                              hn::Div(hn::Set(kTag, 0.5F / model.power), bounded));
}

/*! ln P(x) - (y - x)^2 * precision, plus a term that is the same for all x. \p y is finite. */
template <int kSize>
HWY_INLINE void compute_metrics(const SymbolModel& model, Vec y, Vec precision, Vec* metrics) {
    y = hn::Clamp(y, hn::Set(kTag, -kMaxSample), hn::Set(kTag, kMaxSample));
    // Beyond the outer points (y - x)^2 would cancel badly. With y = c + e for c clamped to them,
    // (y - x)^2 = (c - x)(c - x + 2e) + e^2.
    const Vec outer = hn::Set(kTag, model.points[kSize - 1]);
    const Vec inside = hn::Clamp(y, hn::Neg(outer), outer);
    const Vec excess = hn::Mul(hn::Sub(y, inside), hn::Set(kTag, 2));
    for (int i = 0; i < kSize; ++i) {
        const Vec distance = hn::Sub(inside, hn::Set(kTag, model.points[i]));
        metrics[i] = hn::NegMulAdd(hn::Mul(distance, hn::Add(distance, excess)), precision,
                                   hn::Set(kTag, model.log_priors[i]));
    }
}

template <int kSize>
HWY_INLINE Vec largest_of(const Vec* values) {
    Vec largest = values[0];
    for (int i = 1; i < kSize; ++i)
        largest = hn::Max(largest, values[i]);
    return largest;
}

} // namespace gr::ssbmd::HWY_NAMESPACE::symbol_metrics
HWY_AFTER_NAMESPACE();

#endif
