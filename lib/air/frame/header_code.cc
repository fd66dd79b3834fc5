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

/*!
 * States 2 j and 2 j + 1 lead to j and j + 32. Each generator takes the oldest and the newest bit,
 * so those four branches have the code bits of window 2 j, here as signs, or their opposite.
 */
constexpr unsigned kButterflies = kStates / 2;
constexpr auto kSigns = [] {
    std::array<std::array<float, kButterflies>, kGenerators.size()> signs{};
    for (size_t i = 0; i < signs.size(); ++i)
        for (size_t j = 0; j < kButterflies; ++j)
            signs[i][j] = kCodeBits[2 * j][i] != 0 ? 1 : -1;
    return signs;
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
    std::array<float, kStates> costs;
    costs.fill(1e30F);
    costs[0] = 0;
    std::array<std::array<int32_t, kStates>, kInputBits> came_from_odd;
    for (size_t bit = 0, position = 0; bit < kInputBits; ++bit) {
        std::array<float, kButterflies> branch{};
        for (const auto& signs : kSigns) {
            const float value =
                as_floats(symbols)[position] * (scrambling()[position] != 0 ? -1.F : 1.F);
            ++position;
            for (size_t j = 0; j < kButterflies; ++j)
                branch[j] += value * signs[j];
        }
        const std::array<float, kStates> last = costs;
        for (size_t half = 0; half < 2; ++half)
            for (size_t j = 0; j < kButterflies; ++j) {
                const float cost = half == 0 ? branch[j] : -branch[j];
                const float even = last[2 * j] + cost;
                const float odd = last[2 * j + 1] - cost;
                came_from_odd[bit][half * kButterflies + j] = odd < even ? 1 : 0;
                costs[half * kButterflies + j] = odd < even ? odd : even;
            }
    }
    uint64_t input = 0;
    for (unsigned bit = 0, state = 0; bit < kInputBits; ++bit) { // from the last one back
        input |= uint64_t{state / kButterflies} << bit;
        state = 2 * state % kStates + came_from_odd[kInputBits - 1 - bit][state];
    }
    const uint64_t fields = input >> kMemory;
    const Header header{static_cast<uint8_t>(fields >> 40), static_cast<uint8_t>(fields >> 32),
                        static_cast<uint16_t>(fields >> 16)};
    return fields_of(header) == fields ? std::optional(header) : std::nullopt;
}

} // namespace gr::ssbmd
