// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <cstring>

namespace gr::ssbmd {

static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "the word tricks here are little-endian");

constexpr uint64_t kLowBitOfEachByte = 0x0101010101010101U;
// Multiplying by this moves bit 0 of byte i to bit 63 - i, and bit 7 - i to bit 7 of byte i.
constexpr uint64_t kReversingSpread = 0x8040201008040201U;

/*! Eight bits, one a byte, as one byte; the first is the most significant. */
inline uint8_t pack_byte(const uint8_t* bits) {
    uint64_t word = 0;
    std::memcpy(&word, bits, sizeof word);
    return static_cast<uint8_t>(((word & kLowBitOfEachByte) * kReversingSpread) >> 56);
}

/*! The inverse of pack_byte(). */
inline void unpack_byte(uint8_t byte, uint8_t* bits) {
    const uint64_t word = ((byte * kReversingSpread) >> 7) & kLowBitOfEachByte;
    std::memcpy(bits, &word, sizeof word);
}

/*! Packs \p count bits into ceil(count / 8) bytes, filling the last one with zeros. */
void pack_bits(const uint8_t* bits, size_t count, uint8_t* bytes);

/*! Unpacks the first \p count bits of \p bytes. */
void unpack_bits(const uint8_t* bytes, size_t count, uint8_t* bits);

/*! The sum modulo 2 of bits, one a byte. \p sum may be \p a. */
void add_bits(const uint8_t* a, const uint8_t* b, size_t count, uint8_t* sum);

} // namespace gr::ssbmd
