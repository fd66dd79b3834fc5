// SPDX-License-Identifier: GPL-3.0-or-later
#include "air/frame/header_code.h"

#include "fec/crc.h"
#include "shaping/scrambler.h"

namespace gr::ssbmd {
namespace {

// A convolutional code of rate 1/5 and constraint length 7, with free distance 25.
constexpr std::array<unsigned, 5> kGenerators = {0175, 0131, 0135, 0135, 0147};
constexpr int kMemory = 6;
constexpr unsigned kStates = 1U << kMemory;
constexpr int kFieldBits = 44;
constexpr int kInputBits = kFieldBits + kMemory;

/*! Version (4 bits), mode number (8), sequence number (16) and checksum (16). */
uint64_t fields_of(const Header& header) {
    const std::array<uint8_t, 4> bytes = header.bytes();
    uint64_t fields = 0;
    for (const uint8_t byte : bytes)
        fields = fields << 8 | byte;
    return fields << 16 | (crc32(bytes.data(), bytes.size()) & 0xFFFF);
}

const std::vector<uint8_t>& scrambling() {
    static const std::vector<uint8_t> bits =
        pseudo_random_bits(size_t{2} * kHeaderSymbols, 0x1D872B);
    return bits;
}

/*! The code bits for a window of 7 input bits, whose newest is the highest. */
constexpr auto kCodeBits = [] {
    std::array<std::array<uint8_t, kGenerators.size()>, size_t{2} * kStates> table{};
    for (unsigned window = 0; window < table.size(); ++window)
        for (size_t i = 0; i < kGenerators.size(); ++i)
            table[window][i] = __builtin_parity(window & kGenerators[i]);
    return table;
}();

} // namespace

void write_header(const Header& header, Sample* symbols) {
    std::array<uint8_t, size_t{2} * kHeaderSymbols> bits{};
    std::copy(scrambling().begin(), scrambling().end(), bits.begin());
    const uint64_t input = fields_of(header) << kMemory;
    unsigned window = 0;
    size_t position = 0;
    for (int bit = kInputBits - 1; bit >= 0; --bit) {
        window = window >> 1 | (input >> bit & 1) << kMemory;
        for (const uint8_t code_bit : kCodeBits[window])
            bits[position++] ^= code_bit;
    }
    for (size_t i = 0; i < kHeaderSymbols; ++i)
        symbols[i] = qpsk(bits[2 * i], bits[2 * i + 1]);
}

std::optional<Header> read_header(const Sample* symbols) {
    struct Path {
        float cost = 1e30F;
        uint64_t input = 0;
    };
    std::array<Path, kStates> paths{};
    paths[0].cost = 0;
    for (size_t bit = 0; bit < kInputBits; ++bit) {
        std::array<float, kGenerators.size()> cost_of_one{};
        for (size_t i = 0, position = bit * kGenerators.size(); i < kGenerators.size();
             ++i, ++position)
            cost_of_one[i] =
                as_floats(symbols)[position] * (scrambling()[position] != 0 ? -1.F : 1.F);
        const auto extended = [&](unsigned window) {
            Path path = paths[window % kStates];
            for (size_t i = 0; i < kGenerators.size(); ++i)
                path.cost += cost_of_one[i] * static_cast<float>(kCodeBits[window][i]);
            path.input = path.input << 1 | window >> kMemory;
            return path;
        };
        std::array<Path, kStates> next{};
        for (unsigned state = 0; state < kStates; ++state) {
            const Path both[] = {extended(2 * state), extended(2 * state + 1)};
            next[state] = both[both[1].cost < both[0].cost ? 1 : 0];
        }
        paths = next;
    }
    const uint64_t fields = paths[0].input >> kMemory;
    const Header header{static_cast<uint8_t>(fields >> 40), static_cast<uint8_t>(fields >> 32),
                        static_cast<uint16_t>(fields >> 16)};
    return fields_of(header) == fields ? std::optional(header) : std::nullopt;
}

} // namespace gr::ssbmd
