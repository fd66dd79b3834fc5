// SPDX-License-Identifier: GPL-3.0-or-later
//
// Whatever a dematcher accepts, its matcher makes again; and whatever that makes, it accepts.

#include <gnuradio/ssbmd/kernels/arithmetic_matcher.h>
#include <gnuradio/ssbmd/kernels/ccdm.h>
#include <gnuradio/ssbmd/kernels/sphere_shaper.h>

#include "check.h"

#include <algorithm>
#include <stdexcept>

using namespace gr::ssbmd;

namespace {

void try_both_ways(DistributionMatcher&& matcher, const std::vector<uint8_t>& symbols) {
    std::vector<uint8_t> bits(matcher.input_bits() + 1);
    std::vector<uint8_t> again(symbols.size());
    if (matcher.dematch(symbols.data(), bits.data()))
        check(matcher.match(bits.data(), again.data()) && again == symbols,
              "what is accepted is made");
    for (size_t i = 0; i + 1 < bits.size(); ++i)
        bits[i] = symbols[i / 2 % symbols.size()] >> i % 2 & 1;
    std::vector<uint8_t> decoded(bits.size());
    const bool fits = matcher.match(bits.data(), again.data());
    check(matcher.dematch(again.data(), decoded.data()) == fits && (!fits || decoded == bits),
          "what is made is accepted");
}

} // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
    if (size < 5)
        return 0;
    const int alphabet = 2 + data[0] % 7;
    const int spare_bits = data[1] % 4 * (data[1] / 4);
    std::vector<uint8_t> symbols(data + 4, data + size);
    if (data[0] >= 224) // long enough for stripes
        for (size_t i = 0; symbols.size() < 2048 + size_t{data[0]} % 32; ++i)
            symbols.push_back(symbols[i]);
    std::vector<int> counts(alphabet);
    for (uint8_t& symbol : symbols) {
        ++counts[symbol % alphabet];
        symbol = symbol == 255 ? symbol : symbol % alphabet;
    }
    std::swap(counts[data[2] % alphabet], counts[data[3] % alphabet]);
    const auto length = static_cast<int>(symbols.size());
    const int bits = std::max(Ccdm::capacity(counts) - spare_bits, 0);
    try_both_ways(Ccdm(counts, bits), symbols);
    try {
        try_both_ways(ArithmeticMatcher(counts, length, bits), symbols);
        if (length <= 64)
            try_both_ways(SphereShaper(alphabet, length, 0, bits), symbols);
    } catch (const std::invalid_argument&) {
        return 0;
    }
    return 0;
}
