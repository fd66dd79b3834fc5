// SPDX-License-Identifier: GPL-3.0-or-later
#include "air/peaks/peak_loops.h"

#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "air/peaks/peak_loops.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::ssbmd::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::CappedTag<float, 16> kFloats;
constexpr ptrdiff_t kLanes = hn::MaxLanes(kFloats);
constexpr ptrdiff_t kGuard = 16;
constexpr int kSpareEntries = 6;
/*! A peak this little above the ceiling, in power, is left to the clipping. */
constexpr float kTolerance = 1.012F;
/*! A peak is taken to this share of the ceiling, so that it has room to grow back. */
constexpr float kAim = 0.995F;

HWY_INLINE uint64_t bits_of(hn::Mask<decltype(kFloats)> mask) {
    uint8_t bytes[8] = {};
    hn::StoreMaskBits(kFloats, mask, bytes);
    uint16_t bits = 0;
    std::memcpy(&bits, bytes, sizeof bits);
    return bits;
}

/*! Lists the local maxima above \p least_power. \return how many there are */
HWY_INLINE int find_peaks(const float* HWY_RESTRICT parts, float least_power,
                          int32_t* HWY_RESTRICT peaks) {
    alignas(64) float padded[kGuard + kPeakBlock + kGuard];
    float* powers = padded + kGuard;
    for (ptrdiff_t i = -kGuard; i < kPeakBlock + kGuard; ++i)
        powers[i] = parts[2 * i] * parts[2 * i] + parts[2 * i + 1] * parts[2 * i + 1];
    // A bit for each sample.
    uint8_t above[kPeakBlock / 8 + 8];
    uint8_t falling[kPeakBlock / 8 + 8];
    constexpr ptrdiff_t kAtOnce = std::max<ptrdiff_t>(kLanes, 8);
    for (ptrdiff_t i = 0; i < kPeakBlock; i += kAtOnce) {
        uint64_t words[2] = {};
        for (ptrdiff_t lane = 0; lane < kAtOnce; lane += kLanes) {
            const auto power = hn::Load(kFloats, powers + i + lane);
            words[0] |= bits_of(hn::Gt(power, hn::Set(kFloats, least_power))) << lane;
            words[1] |= bits_of(hn::Gt(power, hn::LoadU(kFloats, powers + i + lane + 1))) << lane;
        }
        std::memcpy(above + i / 8, &words[0], kAtOnce / 8);
        std::memcpy(falling + i / 8, &words[1], kAtOnce / 8);
    }
    int count = 0;
    uint64_t fell = powers[-1] > powers[0] ? 1 : 0;
    for (int start = 0; start < kPeakBlock; start += 64) {
        uint64_t is_peak = 0;
        uint64_t falls = 0;
        std::memcpy(&is_peak, above + start / 8, sizeof is_peak);
        std::memcpy(&falls, falling + start / 8, sizeof falls);
        is_peak &= falls & ~(falls << 1 | fell);
        fell = falls >> 63;
        // Writing too many is cheaper than a loop whose end cannot be predicted.
        int32_t* next = peaks + count;
        count += __builtin_popcountll(is_peak);
        do
            for (int i = 0; i < kSpareEntries; ++i, is_peak &= is_peak - 1)
                *next++ = start + __builtin_ctzll(is_peak | uint64_t{1} << 63);
        while (is_peak != 0);
    }
    return count;
}

template <int kReach>
HWY_INLINE void subtract_pulse(Sample* samples, int peak, const float* excess,
                               const CancellationPulses& pulses) {
    constexpr ptrdiff_t kParts = 2 * CancellationPulses::length_for(kReach);
    const float* taps = pulses.around(peak, kReach);
    float* parts = as_floats(samples + (peak & -CancellationPulses::kAlignment) - kReach);
#if HWY_TARGET == HWY_SCALAR
    for (int i = 0; i < kParts; ++i)
        parts[i] -= excess[i % 2] * taps[i];
#else
    const auto size = hn::LoadDup128(kFloats, excess);
#pragma GCC unroll 26
    for (ptrdiff_t i = 0; i < kParts; i += kLanes)
        hn::Store(hn::NegMulAdd(size, hn::Load(kFloats, taps + i), hn::Load(kFloats, parts + i)),
                  kFloats, parts + i);
#endif
}

template <int kReach>
void cancel_by(Sample* samples, float ceiling, const CancellationPulses& pulses) {
    int32_t peaks[kPeakBlock / 2 + kSpareEntries];
    const int count = find_peaks(as_floats(samples), kTolerance * ceiling * ceiling, peaks);
    // Each round takes every fifth peak, as the rounds before have left it. Neighbours overlap: all
    // at once they could overshoot together and diverge, and in turn each would wait for the last.
    constexpr int kStride = 5;
    alignas(16) float excesses[kPeakBlock / 2 / kStride + 1][4];
    for (int first = 0; first < kStride; ++first) {
        for (int i = first, n = 0; i < count; i += kStride, ++n) {
            const Sample peak = samples[peaks[i]];
            const float share = std::max(0.F, 1 - kAim * ceiling / std::sqrt(power_of(peak)));
            excesses[n][0] = excesses[n][2] = share * peak.real();
            excesses[n][1] = excesses[n][3] = share * peak.imag();
        }
        for (int i = first, n = 0; i < count; i += kStride, ++n)
            subtract_pulse<kReach>(samples, peaks[i], excesses[n], pulses);
    }
}

} // namespace

void cancel_all(Sample* samples, float ceiling, const CancellationPulses& pulses, bool is_short) {
    (is_short ? cancel_by<CancellationPulses::kShortReach>
              : cancel_by<CancellationPulses::kReach>)(samples, ceiling, pulses);
}

void decimate_all(const Sample* HWY_RESTRICT in, int stride, int count, Sample* HWY_RESTRICT out) {
    const auto take_every = [&](ptrdiff_t step) HWY_ATTR {
        for (ptrdiff_t i = 0; i < count; ++i) {
            uint64_t both = 0;
            std::memcpy(&both, as_floats(in + i * step), sizeof both);
            std::memcpy(as_floats(out + i), &both, sizeof both);
        }
    };
    if (stride == 2) // the usual one gets a vector loop
        take_every(2);
    else
        take_every(stride);
}

void clip_all(Sample* samples, size_t count, float ceiling, float limit) {
    constexpr float kRoundingRoom = 1 - 0x1p-19F;
    const float most_power = std::clamp(kRoundingRoom * ceiling * ceiling, 1e-36F, 1e36F);
    float* parts = as_floats(samples);
    for (size_t i = 0; i < 2 * count; i += 2) {
        // 2 c^2 / (c^2 + r^2) never exceeds c / r, agrees with it near c, and needs no root.
        const float power = parts[i] * parts[i] + parts[i + 1] * parts[i + 1];
        const float scale = std::min(1.F, 2 * most_power / (most_power + power));
        parts[i] = std::max(-limit, std::min(limit, scale * parts[i]));
        parts[i + 1] = std::max(-limit, std::min(limit, scale * parts[i + 1]));
    }
}

} // namespace gr::ssbmd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::ssbmd {

HWY_EXPORT(cancel_all);
HWY_EXPORT(decimate_all);
HWY_EXPORT(clip_all);

void cancel_peaks(Sample* samples, float ceiling, const CancellationPulses& pulses, bool is_short) {
    HWY_DYNAMIC_DISPATCH(cancel_all)(samples, ceiling, pulses, is_short);
}

void decimate(const Sample* in, int stride, int count, Sample* out) {
    HWY_DYNAMIC_DISPATCH(decimate_all)(in, stride, count, out);
}

void clip_samples(Sample* samples, size_t count, float ceiling, float limit) {
    HWY_DYNAMIC_DISPATCH(clip_all)(samples, count, ceiling, limit);
}

} // namespace gr::ssbmd
#endif
