// SPDX-License-Identifier: GPL-3.0-or-later
#include "air/common/filter_loops.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "air/common/filter_loops.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::ssbmd::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::CappedTag<float, 8> kTag;
using Vec = hn::Vec<decltype(kTag)>;
constexpr ptrdiff_t kWidth = hn::MaxLanes(kTag);

} // namespace

void sum_taps(const Sample* in, const std::vector<Tap>& taps, int count, Sample* out) {
    constexpr int kVectors = 8; // enough independent sums to hide the latency
    constexpr int kStep = kVectors * kWidth / 2;
    int i = 0;
    for (; i + kStep <= count; i += kStep) {
        Vec sums[kVectors];
        for (Vec& sum : sums)
            sum = hn::Zero(kTag);
        for (const Tap tap : taps)
            for (int v = 0; v < kVectors; ++v)
                sums[v] = hn::MulAdd(hn::LoadU(kTag, as_floats(in + i + tap.offset) + v * kWidth),
                                     hn::Set(kTag, tap.weight), sums[v]);
        for (int v = 0; v < kVectors; ++v)
            hn::StoreU(sums[v], kTag, as_floats(out + i) + v * kWidth);
    }
    for (; i < count; ++i) {
        Sample sum;
        for (const Tap tap : taps)
            sum += tap.weight * in[i + tap.offset];
        out[i] = sum;
    }
}

// The compiler vectorises these two, for each instruction set.
void multiply_all(Sample* HWY_RESTRICT samples, Sample first, const Sample* HWY_RESTRICT factors,
                  int count) {
    for (int i = 0; i < count; ++i)
        samples[i] = times(samples[i], times(first, factors[i]));
}

void map_all(const Sample* HWY_RESTRICT in, const AffineMap map, int count,
             Sample* HWY_RESTRICT out) {
    const float* from = as_floats(in);
    float* to = as_floats(out);
    for (ptrdiff_t i = 0; i < ptrdiff_t{2} * count; i += 2) {
        const float real = from[i] - map.shift.real();
        const float imaginary = from[i + 1] - map.shift.imag();
        to[i] = map.matrix[0][0] * real + map.matrix[0][1] * imaginary;
        to[i + 1] = map.matrix[1][0] * real + map.matrix[1][1] * imaginary;
    }
}

void apply_bank(const Sample* in, const FilterBank& bank, double start, double step, int count,
                Sample* out) {
    constexpr int kFloats = 2 * FilterBank::kTapMultiple;
    constexpr int kVectors = kFloats / kWidth;
    const ptrdiff_t row_floats = ptrdiff_t{2} * bank.length;
    const float* rows = bank.taps;
    const int shift = 32 - bank.phase_bits;
    // Time has 32 bits after the point. Half a phase more makes truncation round.
    int64_t time = std::llround(start * 0x1p32) + (int64_t{1} << (shift - 1));
    const int64_t increment = std::llround(step * 0x1p32);
    for (int i = 0; i < count; ++i, time += increment) {
        const float* x = as_floats(in + (time >> 32));
        const float* row = rows + ((time & UINT32_MAX) >> shift) * row_floats;
        Vec sums[kVectors];
        for (Vec& sum : sums)
            sum = hn::Zero(kTag);
        for (ptrdiff_t k = 0; k < row_floats; k += kFloats)
            for (int v = 0; v < kVectors; ++v)
                sums[v] = hn::MulAdd(hn::LoadU(kTag, x + k + v * kWidth),
                                     hn::LoadU(kTag, row + k + v * kWidth), sums[v]);
        // Halve until one I and one Q are left.
        for (int vectors = kVectors / 2; vectors > 0 && vectors * kWidth > 1; vectors /= 2)
            for (int v = 0; v < vectors; ++v)
                sums[v] = hn::Add(sums[v], sums[v + vectors]);
#if HWY_TARGET == HWY_SCALAR
        out[i] = {hn::GetLane(sums[0]), hn::GetLane(sums[1])};
#else
        const auto pairs = hn::Add(sums[0], hn::Shuffle1032(sums[0]));
        HWY_ALIGN float lanes[kWidth];
        hn::Store(pairs, kTag, lanes);
        out[i] = kWidth == 4 ? Sample(lanes[0], lanes[1])
                             : Sample(lanes[0] + lanes[kWidth - 2], lanes[1] + lanes[kWidth - 1]);
#endif
    }
}

} // namespace gr::ssbmd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::ssbmd {

HWY_EXPORT(sum_taps);
HWY_EXPORT(multiply_all);
HWY_EXPORT(map_all);
HWY_EXPORT(apply_bank);

void multiply(Sample* samples, Sample first, const Sample* factors, int count) {
    HWY_DYNAMIC_DISPATCH(multiply_all)(samples, first, factors, count);
}

void apply_affine(const Sample* in, const AffineMap& map, int count, Sample* out) {
    HWY_DYNAMIC_DISPATCH(map_all)(in, map, count, out);
}

void weighted_sum(const Sample* in, const std::vector<Tap>& taps, int count, Sample* out) {
    HWY_DYNAMIC_DISPATCH(sum_taps)(in, taps, count, out);
}

void resample(const Sample* in, const FilterBank& bank, double start, double step, int count,
              Sample* out) {
    HWY_DYNAMIC_DISPATCH(apply_bank)(in, bank, start, step, count, out);
}

} // namespace gr::ssbmd
#endif
