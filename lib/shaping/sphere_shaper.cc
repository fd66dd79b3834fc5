// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ssbmd/kernels/sphere_shaper.h>

#include "shaping/energy_trellis.h"
#include "support/bits.h"
#include "support/require.h"

#include <algorithm>
#include <array>

namespace gr::ssbmd {
namespace {

using Rank = std::array<uint64_t, (SphereShaper::kMaxBlock + 2) * 5 / 64 + 1>;

Rank read_rank(const uint8_t* bits, int count) {
    Rank rank{};
    int done = 0;
    for (; done + 8 <= count; done += 8)
        rank[done / 64] |= uint64_t{pack_byte(bits + count - done - 8)} << done % 64;
    for (; done < count; ++done)
        rank[done / 64] |= uint64_t{bits[count - done - 1] & 1U} << done % 64;
    return rank;
}

void write_rank(const Rank& rank, int count, uint8_t* bits) {
    int done = 0;
    for (; done + 8 <= count; done += 8)
        unpack_byte(static_cast<uint8_t>(rank[done / 64] >> done % 64), bits + count - done - 8);
    for (; done < count; ++done)
        bits[count - done - 1] = rank[done / 64] >> done % 64 & 1;
}

void unrank(const EnergyTrellis& trellis, Rank rank, int length, int budget, uint8_t* symbols) {
    for (int rest = length - 1; rest >= 0; --rest) {
        int a = 0;
        // The cost of a + 1 exceeds that of a by a + 1.
        while (subtract_if_fits(rank.data(), trellis.count(rest, budget), trellis.words(rest)))
            budget -= ++a;
        *symbols++ = static_cast<uint8_t>(a);
    }
}

} // namespace

SphereShaper::SphereShaper(int amplitudes, int length, int max_energy, int input_bits)
    : amplitudes_(in_range("the number of amplitudes", amplitudes, 2, kMaxAmplitudes)),
      length_(in_range("length", length, 1, kMaxBlock)), input_bits_(input_bits) {
    require(max_energy != 0 || input_bits != 0, "give max_energy, input_bits or both");
    const int full_budget = length * energy_cost(amplitudes - 1);
    const auto build = [&](int budget) {
        budget_ = std::min(budget, full_budget);
        trellis_ = std::make_shared<EnergyTrellis>(amplitudes, length, budget_, kMaxTableBytes);
    };
    if (max_energy != 0) {
        build((in_range("max_energy", max_energy, length, INT32_MAX) - length) / 8);
    } else {
        in_range("input_bits", input_bits, 1, static_cast<int>(length * std::log2(amplitudes)));
        build(length);
        while (trellis_->bits(length, budget_) < input_bits && budget_ < full_budget)
            build(budget_ + budget_ / 2 + 1);
        while (budget_ > 0 && trellis_->bits(length, budget_ - 1) >= input_bits)
            --budget_;
    }
    const int most = trellis_->bits(length, budget_);
    input_bits_ = input_bits == 0 ? most : input_bits;
    require(input_bits_ >= 0 && input_bits_ <= most, "input_bits is ", input_bits, "; ", length,
            " amplitudes up to energy ", this->max_energy(), " carry 0 to ", most);
}

int SphereShaper::max_energy() const { return length_ + 8 * budget_; }

std::vector<double> SphereShaper::distribution() const {
    // Only the sequences up to `last` are used. Each of the others among them follows `last` for
    // a while, drops below it, and is free from there on.
    const std::vector<uint8_t> ones(input_bits_, 1);
    std::vector<uint8_t> last(length_);
    unrank(*trellis_, read_rank(ones.data(), input_bits_), length_, budget_, last.data());

    std::vector<long double> uses(amplitudes_);
    std::vector<long double> shared_uses(amplitudes_);   // in the part that follows `last`
    std::vector<long double> free_prefixes(budget_ + 1); // by the budget that they leave
    int last_left = budget_;
    for (int i = 0; i < length_; ++i) {
        const int rest = length_ - 1 - i;
        std::vector<long double> endings(budget_ + 1);
        std::vector<long double> next(budget_ + 1);
        for (int left = 0; left <= budget_; ++left)
            endings[left] = trellis_->rounded_count(rest, left);
        const auto extend = [&](long double prefixes, int left, int a) {
            next[left - energy_cost(a)] += prefixes;
            uses[a] += prefixes * endings[left - energy_cost(a)];
        };
        for (int left = 0; left <= budget_; ++left)
            for (int a = 0; a < amplitudes_ && energy_cost(a) <= left; ++a)
                extend(free_prefixes[left], left, a);
        for (int a = 0; a < last[i]; ++a) {
            extend(1, last_left, a);
            for (int b = 0; b < amplitudes_; ++b)
                uses[b] += shared_uses[b] * endings[last_left - energy_cost(a)];
        }
        ++shared_uses[last[i]];
        last_left -= energy_cost(last[i]);
        free_prefixes = next;
    }
    std::vector<double> shares(amplitudes_);
    for (int a = 0; a < amplitudes_; ++a)
        shares[a] =
            static_cast<double>(std::ldexp((uses[a] + shared_uses[a]) / length_, -input_bits_));
    return shares;
}

bool SphereShaper::match(const uint8_t* bits, uint8_t* symbols) {
    unrank(*trellis_, read_rank(bits, input_bits_), length_, budget_, symbols);
    return true;
}

bool SphereShaper::dematch(const uint8_t* symbols, uint8_t* bits) {
    int left = budget_;
    bool ok = true;
    for (int i = 0; i < length_; ++i) {
        left -= energy_cost(symbols[i]);
        ok = ok && symbols[i] < amplitudes_ && left >= 0;
    }
    // From the end, so that the rank is never longer than the counts that are added to it.
    Rank rank{};
    for (int rest = 0; ok && rest < length_; ++rest)
        for (int a = symbols[length_ - 1 - rest]; a > 0; --a) {
            left += a;
            add_words(rank.data(), trellis_->count(rest, left), trellis_->words(rest));
        }
    for (size_t i = input_bits_ / 64; i < rank.size(); ++i)
        ok = ok && rank[i] >> std::max(input_bits_ - 64 * static_cast<int>(i), 0) == 0;
    write_rank(ok ? rank : Rank{}, input_bits_, bits);
    return ok;
}

std::unique_ptr<DistributionMatcher> SphereShaper::clone() const {
    return std::make_unique<SphereShaper>(*this);
}

} // namespace gr::ssbmd
