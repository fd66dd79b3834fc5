// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/weighted_checksum.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "link/weighted_checksum.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::ssbmd::HWY_NAMESPACE {

/*! With the weights in halves, a chunk's sums fit 32 bits, which the compiler vectorises well. */
uint64_t weighted_sum(const uint32_t* weights, const uint8_t* values, int count) {
    constexpr int kChunk = 256;
    constexpr int kHalfBits = 16;
    uint64_t sum = 0;
    for (int start = 0; start < count; start += kChunk) {
        const int end = HWY_MIN(start + kChunk, count);
        uint32_t low = 0;
        uint32_t high = 0;
        for (int i = start; i < end; ++i) {
            low += (weights[i] & UINT16_MAX) * values[i];
            high += (weights[i] >> kHalfBits) * values[i];
        }
        sum += low + (uint64_t{high} << kHalfBits);
    }
    return sum;
}

} // namespace gr::ssbmd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::ssbmd {

HWY_EXPORT(weighted_sum);

/*! w(i) = g^(i + 1). Part of the frame format. The powers repeat after (p - 1) / 5. */
WeightedChecksum::WeightedChecksum(int length) : weights_(length) {
    constexpr uint64_t kGenerator = 2654435761;
    uint64_t power = 1;
    for (uint32_t& weight : weights_) {
        power = power * kGenerator % uint64_t{kModulus};
        weight = static_cast<uint32_t>(power);
    }
}

uint32_t WeightedChecksum::of(const uint8_t* values) const {
    const auto sum = HWY_DYNAMIC_DISPATCH(weighted_sum);
    return reduced(
        static_cast<int64_t>(sum(weights_.data(), values, static_cast<int>(weights_.size()))));
}

} // namespace gr::ssbmd
#endif
