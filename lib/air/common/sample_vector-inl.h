// SPDX-License-Identifier: GPL-3.0-or-later
//
// Vectors of complex samples, with I and Q in turn. Included once for each instruction set.

#if defined(SSBMD_SAMPLE_VECTOR_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SSBMD_SAMPLE_VECTOR_INL_H
#undef SSBMD_SAMPLE_VECTOR_INL_H
#else
#define SSBMD_SAMPLE_VECTOR_INL_H
#endif

#include "air/common/sample.h"

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::ssbmd::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

inline constexpr hn::CappedTag<float, 16> kTag;
using Vec = hn::Vec<decltype(kTag)>;
inline constexpr ptrdiff_t kSamples = hn::MaxLanes(kTag) / 2;

/*! The samples that fill whole rounds of \p vectors; the plain loops take the rest. */
constexpr int in_vectors(int count, int vectors = 1) {
    return kSamples == 0 ? 0 : count - count % std::max(vectors * static_cast<int>(kSamples), 1);
}

HWY_INLINE Vec load(const Sample* from) {
    Vec values = hn::LoadU(kTag, as_floats(from));
#if HWY_ARCH_X86 && HWY_TARGET != HWY_SCALAR && HWY_TARGET != HWY_EMU128
    asm("" : "+v"(values.raw)); // or the compiler loads it again for each use
#endif
    return values;
}
HWY_INLINE void store(Vec values, Sample* to) { hn::StoreU(values, kTag, as_floats(to)); }
HWY_INLINE Vec swap_parts(Vec values) { return hn::Reverse2(kTag, values); }
HWY_INLINE Vec each(const Sample& value) {
    return hn::OddEven(hn::Set(kTag, value.imag()), hn::Set(kTag, value.real()));
}

/*! Each part times \p straight, plus the sample's other part times \p crossed. */
HWY_INLINE Vec weigh(Vec values, Vec straight, Vec crossed) {
    return hn::MulAdd(values, straight, hn::Mul(swap_parts(values), crossed));
}

HWY_INLINE Vec product(Vec a, Vec b) {
    return weigh(a, hn::DupEven(b), hn::Mul(hn::DupEven(swap_parts(b)), each({-1, 1})));
}

/*! The sum of a vector's samples. */
template <typename D>
HWY_INLINE Sample total(D d, hn::Vec<D> values) {
    if constexpr (hn::MaxLanes(D()) > 2) {
        const hn::Half<D> half;
        return total(half, hn::Add(hn::LowerHalf(half, values), UpperHalf(half, values)));
    } else {
        float parts[2] = {};
        hn::StoreU(values, d, parts);
        return {parts[0], parts[1]};
    }
}

} // namespace gr::ssbmd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
