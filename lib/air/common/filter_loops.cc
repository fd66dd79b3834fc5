// SPDX-License-Identifier: GPL-3.0-or-later
#include "air/common/filter_loops.h"

#include <cstring>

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

/*! Taps that lie a whole vector apart need the same input vectors, so those are loaded once. */
void sum_dense(const Sample* in, const std::vector<float>& weights, int count, Sample* out) {
    const auto taps = static_cast<ptrdiff_t>(weights.size());
    ptrdiff_t i = 0;
#if HWY_TARGET != HWY_SCALAR
    const hn::CappedTag<float, 16> wide;
    constexpr ptrdiff_t kSamples = hn::MaxLanes(wide) / 2;
    constexpr ptrdiff_t kVectors = 8;
    constexpr ptrdiff_t kShared = 4;
    const auto load = [&](ptrdiff_t start) HWY_ATTR {
        auto loaded = hn::LoadU(wide, as_floats(in + start));
#if HWY_ARCH_X86
        asm("" : "+v"(loaded.raw)); // or the compiler loads it again for each use
#endif
        return loaded;
    };
    for (; count >= kVectors * kSamples && i < count; i += kVectors * kSamples) {
        i = std::min(i, count - kVectors * kSamples); // the last round overlaps the one before
        hn::Vec<decltype(wide)> sums[kVectors];
        for (auto& sum : sums)
            sum = hn::Zero(wide);
        ptrdiff_t first = 0;
        for (; first + kShared * kSamples <= taps; first += kShared * kSamples)
            for (ptrdiff_t tap = first; tap < first + kSamples; ++tap) {
#pragma GCC unroll 16
                for (ptrdiff_t u = 0; u < kVectors + kShared - 1; ++u) {
                    const auto x = load(i + tap + u * kSamples);
#pragma GCC unroll 4
                    for (ptrdiff_t j = 0; j < kShared; ++j)
                        if (u >= j && u - j < kVectors)
                            sums[u - j] = hn::MulAdd(x, hn::Set(wide, weights[tap + j * kSamples]),
                                                     sums[u - j]);
                }
            }
        for (; first < taps; ++first)
            for (ptrdiff_t v = 0; v < kVectors; ++v)
                sums[v] = hn::MulAdd(load(i + first + v * kSamples), hn::Set(wide, weights[first]),
                                     sums[v]);
        for (ptrdiff_t v = 0; v < kVectors; ++v)
            hn::StoreU(sums[v], wide, as_floats(out + i + v * kSamples));
    }
#endif
    for (; i < count; ++i) {
        Sample sum;
        for (ptrdiff_t tap = 0; tap < taps; ++tap)
            sum += weights[tap] * in[i + tap];
        out[i] = sum;
    }
}

template <typename Rows>
HWY_INLINE void interleave_by(const Sample* HWY_RESTRICT in, Rows rows, ptrdiff_t count,
                              Sample* HWY_RESTRICT out) {
    for (ptrdiff_t i = 0; i < count; ++i)
        for (ptrdiff_t row = 0; row < rows; ++row) {
            uint64_t both = 0;
            std::memcpy(&both, as_floats(in + row * count + i), sizeof both);
            std::memcpy(as_floats(out + i * rows + row), &both, sizeof both);
        }
}

void interleave_all(const Sample* in, int rows, int count, Sample* out) {
    if (rows == 2) // the usual numbers get vector loops
        interleave_by(in, std::integral_constant<int, 2>(), count, out);
    else if (rows == 4)
        interleave_by(in, std::integral_constant<int, 4>(), count, out);
    else
        interleave_by(in, rows, count, out);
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
HWY_EXPORT(sum_dense);
HWY_EXPORT(interleave_all);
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

void dense_sum(const Sample* in, const std::vector<float>& weights, int count, Sample* out) {
    HWY_DYNAMIC_DISPATCH(sum_dense)(in, weights, count, out);
}

void interleave_rows(const Sample* in, int rows, int count, Sample* out) {
    HWY_DYNAMIC_DISPATCH(interleave_all)(in, rows, count, out);
}

void resample(const Sample* in, const FilterBank& bank, double start, double step, int count,
              Sample* out) {
    HWY_DYNAMIC_DISPATCH(apply_bank)(in, bank, start, step, count, out);
}

} // namespace gr::ssbmd
#endif
