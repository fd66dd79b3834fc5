// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/bits.h"

#include <cstdint>
#include <vector>

namespace gr::ssbmd {

/*! The first \p count bits of the sequence s[i] = s[i - 18] ^ s[i - 23] that follows \p seed. */
inline std::vector<uint8_t> pseudo_random_bits(size_t count, uint32_t seed) {
    std::vector<uint8_t> bits(count);
    for (uint8_t& bit : bits) {
        bit = (seed >> 17 ^ seed >> 22) & 1;
        seed = seed << 1 | bit;
    }
    return bits;
}

/*! Adds the same pseudo-random bits to every frame. It is its own inverse. */
class Scrambler {
public:
    explicit Scrambler(size_t frame_bits) : sequence_(pseudo_random_bits(frame_bits, 0x5D2B47)) {}

    /*! \p in and \p out may be the same. */
    void apply(const uint8_t* in, uint8_t* out) const {
        add_bits(in, sequence_.data(), sequence_.size(), out);
    }

    /*! The same for \p count bits of the frame \p out from \p start on, which \p in points to. */
    void apply_to_part(const uint8_t* in, size_t start, size_t count, uint8_t* out) const {
        add_bits(in, sequence_.data() + start, count, out + start);
    }

private:
    std::vector<uint8_t> sequence_;
};

} // namespace gr::ssbmd
