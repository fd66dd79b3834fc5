// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ssbmd/kernels/distribution_matcher.h>

#include "shaping/ccdm_engine.h"
#include "shaping/range_coder.h"

#include <array>
#include <numeric>

namespace gr::ssbmd {
namespace {

/*!
 * The symbols that are still to come, in a binary tree: node i counts those under nodes 2i and
 * 2i + 1. draw() takes out the one whose share of the interval holds x; take() takes out a given
 * one and narrows the interval to its share.
 */
class Urn {
public:
    explicit Urn(const std::vector<int>& composition) {
        while (leaves_ < composition.size())
            leaves_ *= 2;
        std::copy(composition.begin(), composition.end(), &nodes_[leaves_]);
        for (size_t i = leaves_ - 1; i > 0; --i)
            nodes_[i] = nodes_[2 * i] + nodes_[2 * i + 1];
    }

    uint8_t draw(uint64_t unit, IntervalReader& x) {
        size_t node = 1;
        while (node < leaves_) {
            const uint64_t left = unit * nodes_[2 * node];
            node = 2 * node + (x.offset >= left ? 1 : 0);
            x.offset = std::min(x.offset, x.offset - left);
            --nodes_[node];
        }
        x.range = unit * (nodes_[node] + 1);
        return static_cast<uint8_t>(node - leaves_);
    }

    bool take(uint64_t unit, uint8_t symbol, IntervalWriter& x) {
        const uint64_t count = nodes_[leaves_ + symbol];
        uint64_t below = 0;
        for (size_t node = leaves_ + symbol; node > 1; node /= 2) {
            below += nodes_[node ^ 1] * (node & 1);
            --nodes_[node];
        }
        return x.narrow(unit * below, unit * count);
    }

private:
    size_t leaves_ = 2;
    std::array<uint32_t, size_t{2} * DistributionMatcher::kMaxAlphabet> nodes_{};
};

class SerialCcdm final : public CcdmEngine {
public:
    SerialCcdm(const std::vector<int>& composition, int input_bits)
        : full_(composition), input_bits_(input_bits),
          limbs_(limbs_for(serial_capacity(composition) + kLimbBits)) {
        for (int left = std::accumulate(composition.begin(), composition.end(), 0); left > 0;
             --left)
            reciprocals_.push_back(reciprocal(left));
    }

    std::unique_ptr<CcdmEngine> clone() const override {
        return std::make_unique<SerialCcdm>(*this);
    }

    void match(const uint8_t* bits, uint8_t* symbols) override {
        Urn urn = full_;
        IntervalReader x(bits, input_bits_, limbs_);
        for (const uint64_t reciprocal : reciprocals_) {
            *symbols++ = urn.draw(unit(x.range, reciprocal), x);
            x.refill();
        }
    }

    bool dematch(const uint8_t* symbols, uint8_t* bits) override {
        Urn urn = full_;
        IntervalWriter x(limbs_);
        for (const uint64_t reciprocal : reciprocals_)
            if (!urn.take(unit(x.range(), reciprocal), *symbols++, x))
                return false;
        return x.finish(bits, input_bits_);
    }

private:
    Urn full_;
    int input_bits_;
    std::vector<uint32_t> limbs_;
    std::vector<uint64_t> reciprocals_;
};

} // namespace

int serial_capacity(const std::vector<int>& composition) {
    // A lower bound, mantissa * 2^(exponent - 42), on the multinomial coefficient times the
    // product of (1 - 2 * total / 2^38), which undoes the rounding up in unit().
    constexpr uint64_t one = uint64_t{1} << 42;
    uint64_t mantissa = one;
    int exponent = 0;
    uint64_t total = 0;
    for (const int count : composition)
        for (int i = 1; i <= count; ++i) {
            ++total;
            mantissa -= (mantissa * total >> (kMinRangeBits - 1)) + 1;
            mantissa = mantissa * total / i;
            for (; mantissa >= 2 * one; mantissa /= 2)
                ++exponent;
            for (; mantissa < one; mantissa *= 2)
                --exponent;
        }
    return std::max(exponent, 0);
}

std::unique_ptr<CcdmEngine> serial_ccdm(const std::vector<int>& composition, int input_bits) {
    return std::make_unique<SerialCcdm>(composition, input_bits);
}

} // namespace gr::ssbmd
