// SPDX-License-Identifier: GPL-3.0-or-later
//
// A constellation's Gray code, in plain loops that the compiler vectorises for each instruction
// set.

#include <gnuradio/ssbmd/kernels/constellation.h>

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "modulation/gray_labels.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::ssbmd::HWY_NAMESPACE {

void map_labels(const Constellation& points, const uint8_t* bits, int count, float* symbols) {
    constexpr int block = 512;
    const auto scale = static_cast<float>(points.scale());
    const int levels = points.bit_levels();
    const int outer = points.size() - 1;
    for (int start = 0; start < count; start += block) {
        const int length = std::min(block, count - start);
        uint8_t index[block] = {};
        for (ptrdiff_t level = 0; level < levels; ++level) {
            const uint8_t* row = bits + level * count + start;
            for (int i = 0; i < length; ++i)
                index[i] = 2 * index[i] + ((index[i] ^ row[i]) & 1);
        }
        for (int i = 0; i < length; ++i)
            symbols[start + i] = static_cast<float>(2 * index[i] - outer) * scale;
    }
}

void label_all(const Constellation& points, const uint8_t* amplitudes, int count, uint8_t* bits) {
    const auto first_positive = static_cast<uint8_t>(points.size() / 2);
    for (int shift = points.bit_levels() - 2; shift >= 0; --shift, bits += count) {
        const auto mask = static_cast<uint8_t>(1 << shift);
        for (int i = 0; i < count; ++i) {
            const uint8_t index = first_positive + amplitudes[i];
            bits[i] = static_cast<uint8_t>((index ^ (index >> 1)) & mask) != 0 ? 1 : 0;
        }
    }
}

void read_all(const Constellation& points, const uint8_t* bits, int count, uint8_t* amplitudes) {
    // Undo the Gray code as for a positive point, then drop the sign.
    std::fill_n(amplitudes, count, 1);
    for (int level = points.bit_levels(); level > 1; --level, bits += count)
        for (int i = 0; i < count; ++i)
            amplitudes[i] = 2 * amplitudes[i] + ((amplitudes[i] ^ bits[i]) & 1);
    const auto first_positive = static_cast<uint8_t>(points.size() / 2);
    for (int i = 0; i < count; ++i)
        amplitudes[i] -= first_positive;
}

} // namespace gr::ssbmd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::ssbmd {

HWY_EXPORT(map_labels);
HWY_EXPORT(label_all);
HWY_EXPORT(read_all);

void Constellation::map(const uint8_t* bits, int count, float* symbols) const {
    HWY_DYNAMIC_DISPATCH(map_labels)(*this, bits, count, symbols);
}

void Constellation::label_amplitudes(const uint8_t* amplitudes, int count, uint8_t* bits) const {
    HWY_DYNAMIC_DISPATCH(label_all)(*this, amplitudes, count, bits);
}

void Constellation::read_amplitudes(const uint8_t* bits, int count, uint8_t* amplitudes) const {
    HWY_DYNAMIC_DISPATCH(read_all)(*this, bits, count, amplitudes);
}

} // namespace gr::ssbmd
#endif
