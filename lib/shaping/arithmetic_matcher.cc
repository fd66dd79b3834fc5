// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ssbmd/kernels/arithmetic_matcher.h>

#include "shaping/counts.h"
#include "shaping/range_coder.h"

#include <cmath>

namespace gr::ssbmd {

ArithmeticMatcher::ArithmeticMatcher(const std::vector<int>& weights, int length, int input_bits)
    : starts_{0}, length_(in_range("length", length, 1, kMaxLength)), input_bits_(input_bits) {
    const int total = checked_total("weights", weights);
    int rarest = total;
    for (const int weight : weights) {
        starts_.push_back(starts_.back() + weight);
        if (weight > 0)
            rarest = std::min(rarest, weight);
    }
    const auto most_bits =
        static_cast<int>(length * std::log2(static_cast<double>(total) / rarest));
    in_range("input_bits", input_bits, 0, most_bits);
    limbs_.resize(limbs_for(most_bits + kLimbBits));
}

std::vector<double> ArithmeticMatcher::distribution() const {
    std::vector<double> shares(starts_.size() - 1);
    for (size_t i = 0; i < shares.size(); ++i)
        shares[i] =
            static_cast<double>(starts_[i + 1] - starts_[i]) / static_cast<double>(starts_.back());
    return shares;
}

// The interval is range / 2^window_end wide. Up to 2^-input_bits, it holds at most one input.
bool ArithmeticMatcher::determines_input(uint64_t range, int window_end) const {
    const int spare_bits = window_end - input_bits_;
    return spare_bits >= 64 || (spare_bits >= 0 && range <= uint64_t{1} << spare_bits);
}

bool ArithmeticMatcher::match(const uint8_t* bits, uint8_t* symbols) {
    IntervalReader x(bits, input_bits_, limbs_);
    const uint64_t inverse = reciprocal(starts_.back());
    const size_t alphabet = starts_.size() - 1;
    for (int i = 0; i < length_; ++i) {
        const uint64_t unit_width = unit(x.range, inverse);
        size_t symbol = 0;
        for (size_t next = 1; next < alphabet; ++next)
            symbol += x.offset >= unit_width * starts_[next] ? 1 : 0;
        x.offset -= unit_width * starts_[symbol];
        x.range = unit_width * (starts_[symbol + 1] - starts_[symbol]);
        x.refill();
        symbols[i] = static_cast<uint8_t>(symbol);
    }
    return determines_input(x.range, x.window_end(limbs_));
}

bool ArithmeticMatcher::dematch(const uint8_t* symbols, uint8_t* bits) {
    IntervalWriter x(limbs_);
    const uint64_t inverse = reciprocal(starts_.back());
    bool ok = true;
    for (int i = 0; ok && i < length_; ++i) {
        const size_t symbol = symbols[i];
        const uint64_t unit_width = unit(x.range(), inverse);
        ok = symbol + 1 < starts_.size() &&
             x.narrow(unit_width * starts_[symbol],
                      unit_width * (starts_[symbol + 1] - starts_[symbol]));
    }
    ok = ok && determines_input(x.range(), x.window_end()) && x.finish(bits, input_bits_);
    if (!ok)
        std::fill_n(bits, input_bits_, 0);
    return ok;
}

std::unique_ptr<DistributionMatcher> ArithmeticMatcher::clone() const {
    return std::make_unique<ArithmeticMatcher>(*this);
}

} // namespace gr::ssbmd
