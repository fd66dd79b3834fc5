// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

namespace gr::ssbmd {

/*! The CRC-32 of Ethernet and zlib, continued from \p crc, that of the bytes before. */
inline uint32_t crc32(const uint8_t* bytes, size_t count, uint32_t crc = 0) {
    // Entry [i][b] is what byte b contributes with i more bytes behind it.
    static constexpr auto kTables = [] {
        std::array<std::array<uint32_t, 256>, 8> tables{};
        for (uint32_t byte = 0; byte < 256; ++byte) {
            uint32_t value = byte;
            for (auto& table : tables) {
                for (int bit = 0; bit < 8; ++bit)
                    value = value >> 1 ^ (value & 1) * 0xEDB88320U;
                table[byte] = value;
            }
        }
        return tables;
    }();
    crc = ~crc;
    for (; count >= 8; count -= 8, bytes += 8) {
        uint32_t next = 0;
        for (int i = 7; i >= 0; --i)
            next ^= kTables[7 - i][(uint64_t{crc} >> 8 * i ^ bytes[i]) & 0xFF];
        crc = next;
    }
    for (; count > 0; --count)
        crc = crc >> 8 ^ kTables[0][(crc ^ *bytes++) & 0xFF];
    return ~crc;
}

} // namespace gr::ssbmd
