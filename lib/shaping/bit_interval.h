// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// Interval arithmetic on a stretch of a long bit string, for the striped matcher. A coder reads the
// string from its own start as a binary fraction, through a window of 50 bits: doubles hold that
// exactly, so vector code can narrow many intervals at once.

#include "support/bits.h"

#include <algorithm>
#include <cstddef>
#include <vector>

namespace gr::ssbmd::bit_interval {

constexpr int kWindowBits = 50;

/*! How far \p range must shift left to fill the window. */
inline int room(uint64_t range) { return __builtin_clzll(range) - (64 - kWindowBits); }

/*! The matcher's side: where the fraction lies in the current interval. */
class Reader {
public:
    Reader() = default;
    /*! Starts with the number `digit`.`bits from start on` in [0, radix). */
    Reader(const uint8_t* packed, int start, uint64_t digit, uint64_t radix)
        : range(radix), offset(digit), packed_(packed), position_(start) {
        refill();
    }

    void narrow(uint64_t start, uint64_t width) {
        offset -= start;
        range = width;
        refill();
    }

    uint64_t range = 0;
    uint64_t offset = 0;

private:
    void refill() {
        uint64_t word = 0;
        std::memcpy(&word, packed_ + position_ / 8, sizeof word);
        const int shift = room(range);
        const uint64_t next = __builtin_bswap64(word) << position_ % 8;
        offset = offset << shift | next >> 1 >> (63 - shift);
        range <<= shift;
        position_ += shift;
    }

    const uint8_t* packed_ = nullptr;
    unsigned position_ = 0;
};

/*! The dematcher's side: all numbers that lead to the symbols seen so far. */
class Writer {
public:
    static constexpr int kLimbBits = 32;

    /*! Enough limbs for an interval that narrows by up to \p bits bits. */
    static size_t limbs_for(size_t bits) { return bits / kLimbBits + 8; }

    Writer() = default;
    /*! Starts with [0, radix). \p limbs must be zeros; the first gets the whole part. */
    Writer(int64_t* limbs, uint64_t radix)
        : range(radix << room(radix)), limbs(limbs), position(room(radix)) {}

    void narrow(uint64_t start, uint64_t width) {
        add(start);
        range = width << room(width);
        position += room(width);
    }

    /*!
     * Finds the number in the interval whose fraction goes on after \p count bits as \p bits does,
     * and writes those \p count bits. \return its whole part, or -1 if there is no such number
     */
    int64_t resolve(uint8_t* bits, int count) {
        // Take the known bits off the interval's last point, and round down.
        add(range - 1);
        for (int i = count; i < position; ++i)
            limbs[1 + i / kLimbBits] -= int64_t{bits[i]} << (kLimbBits - 1 - i % kLimbBits);
        int64_t carry = 0;
        for (int i = (position + kLimbBits - 1) / kLimbBits; i > 0; --i) {
            const int64_t sum = limbs[i] + carry;
            limbs[i] = sum & UINT32_MAX;
            carry = sum >> kLimbBits;
        }
        limbs[0] += carry;
        int i = count / kLimbBits * kLimbBits;
        unpack_limbs(limbs + 1, count / kLimbBits, bits);
        for (; i < count; ++i)
            bits[i] = bit(i);
        uint64_t dropped = 0;
        for (; i < position && dropped < range; ++i)
            dropped = 2 * dropped + bit(i);
        return dropped < range && limbs[0] >= 0 ? limbs[0] : -1;
    }

    uint64_t range = 0;
    int64_t* limbs = nullptr;
    int position = 0; //!< of the window's last bit

private:
    /*! Adds value / 2^position. The carries wait for resolve(). */
    void add(uint64_t value) {
        const unsigned limb = (position + kLimbBits - 1) / kLimbBits;
        const unsigned shift = limb * kLimbBits - position;
        limbs[limb] += static_cast<uint32_t>(value << shift);
        limbs[limb - 1] += static_cast<int64_t>(value >> (kLimbBits - shift));
    }

    static void unpack_limbs(const int64_t* first, int count, uint8_t* bits) {
        constexpr int kChunk = 256;
        uint32_t big_endian[kChunk];
        for (ptrdiff_t done = 0; done < count; done += kChunk) {
            const ptrdiff_t length = std::min<ptrdiff_t>(kChunk, count - done);
            for (ptrdiff_t i = 0; i < length; ++i)
                big_endian[i] = __builtin_bswap32(static_cast<uint32_t>(first[done + i]));
            unpack_bits(reinterpret_cast<const uint8_t*>(big_endian), length * kLimbBits,
                        bits + done * kLimbBits);
        }
    }

    uint8_t bit(int i) const {
        return limbs[1 + i / kLimbBits] >> (kLimbBits - 1 - i % kLimbBits) & 1;
    }
};

} // namespace gr::ssbmd::bit_interval
