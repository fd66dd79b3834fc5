// SPDX-License-Identifier: GPL-3.0-or-later
//
// A serial matcher waits for each symbol before it can start on the next. This one deals the block
// into stripes, which are matched side by side. A first coder, the dealer, lets the data choose
// each stripe's composition, so that the split costs no bits.

#include "shaping/ccdm_engine.h"
#include "shaping/factorials.h"
#include "shaping/stripe_loops.h"

#include <numeric>

namespace gr::ssbmd {
namespace {

using bit_interval::Reader;
using bit_interval::Writer;

constexpr int kDigitBits = 20;
/*! Makes rounded probabilities sum to at least 1. */
constexpr double kCover = 1 + 0x1p-24;

/*! A stripe carries a digit below `radix`, then `bits` bits of the input from `start` on. */
struct Share {
    int start;
    int bits;
    uint64_t radix;
};

/*! The part of the dealer's interval that stands for a value. */
struct Part {
    uint64_t start;
    uint64_t width;
    int value;
};

/*! Drawing `draws` symbols from `total`, of which `marked` are of the kind in question. */
struct Hypergeometric {
    int total;
    int marked;
    int draws;

    int likeliest() const {
        return static_cast<int>((draws + int64_t{1}) * (marked + 1) / (total + 2));
    }

    /*! The probability of likeliest(). */
    Huge peak(const Factorials& factorials) const {
        return factorials.choose(marked, likeliest()) *
               factorials.choose(total - marked, draws - likeliest()) /
               factorials.choose(total, draws);
    }

    /*!
     * Splits \p range among the possible numbers of marked symbols, the likeliest first, until
     * \p is_wanted accepts a part. \return that part, or an empty one if the range is used up
     */
    template <typename Predicate>
    Part find(Huge peak, uint64_t range, const Predicate& is_wanted) const {
        const int others = total - marked;
        int low = likeliest();
        int high = low;
        // P(k + 1) / P(k) is gain(k) / loss(k).
        const auto gain = [&](int k) {
            return static_cast<double>(int64_t{marked - k} * (draws - k));
        };
        const auto loss = [&](int k) {
            return static_cast<double>(int64_t{k + 1} * (others - draws + k + 1));
        };
        Part part{0, 0, 0};
        const auto offer = [&](int value, double width) {
            const uint64_t start = part.start + part.width;
            part = {start, std::min<uint64_t>(static_cast<int64_t>(width), range - start), value};
            return is_wanted(part);
        };
        double upper = peak.value() * kCover * static_cast<double>(range);
        double lower = upper;
        for (bool found = offer(low, upper); !found; ++high, --low) {
            if (part.start == range)
                return {};
            upper *= gain(high) / loss(high);
            lower *= loss(low - 1) / gain(low - 1);
            found = offer(high + 1, upper) || offer(low - 1, lower);
        }
        return part;
    }
};

/*! A draw whose result is known. */
struct Dealt {
    Hypergeometric draw;
    int count;
    Huge peak;
};

/*! The part of \p range for the digit \p value, of \p radix equal ones. */
Part digit_part(uint64_t range, uint64_t radix, uint64_t value) {
    const uint64_t unit = range / radix + 1;
    return {unit * value, std::min(unit, range - unit * value), static_cast<int>(value)};
}

/*! What a stripe can count on of its sequences, as a rounded part is less than 2 too wide. */
Huge rounding_loss(int rows) {
    double loss = 1;
    for (int total = 1; total <= rows + 1; ++total)
        loss *= 1 - 2 * total / kMinStripeRange;
    return {loss};
}

int capacity_of(const std::vector<int>& composition, int length, const Factorials& factorials) {
    // Each radix is rounded down by less than 1 in `rows`; the 2^-9 covers the dealer's rounding.
    const int rows = length / kStripes;
    Huge sequences = factorials(length) * Huge{1 - (kStripes + 1.0) / rows - 0x1p-9};
    for (const int count : composition)
        sequences = sequences / factorials(count);
    const Huge loss = rounding_loss(rows);
    for (int stripe = 0; stripe < kStripes; ++stripe)
        sequences = sequences * loss;
    return std::max(sequences.normalised().exponent - 1, 0);
}

class StripedCcdm final : public CcdmEngine {
public:
    StripedCcdm(const std::vector<int>& composition, int input_bits)
        : composition_(composition),
          length_(std::accumulate(composition.begin(), composition.end(), 0)),
          block_(static_cast<int>(composition.size()), length_), input_bits_(input_bits),
          factorials_(length_), capacity_(capacity_of(composition, length_, factorials_)),
          rounding_loss_(rounding_loss(block_.rows)), bits_(capacity_ + dealer_reach()),
          packed_(bits_.size() / 8 + sizeof(uint64_t)),
          limbs_(Writer::limbs_for(dealer_reach()) + Writer::limbs_for(capacity_) +
                 kStripes * (Writer::limbs_for(0) + 1)),
          places_(block_.rows), dealt_(kStripes * composition.size()) {}

    std::unique_ptr<CcdmEngine> clone() const override {
        return std::make_unique<StripedCcdm>(*this);
    }

    void match(const uint8_t* bits, uint8_t* symbols) override {
        pack_bits(bits, input_bits_, packed_.data());
        Reader dealer(packed_.data(), 0, 0, 1);
        deal([&](const Hypergeometric& draw, int /*stripe*/, int /*kind*/) {
            const Part part =
                draw.find(draw.peak(factorials_), dealer.range, [&](const Part& next) {
                    return dealer.offset < next.start + next.width;
                });
            dealer.narrow(part.start, part.width);
            return part.value;
        });
        PerStripe<Reader> readers;
        for (int stripe = 0; stripe < kStripes; ++stripe) {
            const Share& share = shares_[stripe];
            const uint64_t unit = digit_part(dealer.range, share.radix, 0).width;
            const Part digit = digit_part(dealer.range, share.radix, dealer.offset / unit);
            dealer.narrow(digit.start, digit.width);
            readers[stripe] = Reader(packed_.data(), share.start, digit.value, share.radix);
        }
        draw_stripes(block_, urns_, readers, symbols);
        for (int stripe = 0; stripe < block_.longer; ++stripe) { // its urn holds one more
            uint8_t& symbol = symbols[block_.rows * kStripes + stripe];
            for (symbol = 0; urns_[symbol][stripe] == 0;)
                ++symbol;
        }
    }

    bool dematch(const uint8_t* symbols, uint8_t* bits) override {
        alignas(64) UpTo<int16_t> counts{};
        for (int stripe = 0; stripe < block_.longer; ++stripe)
            for (int kind = symbols[block_.rows * kStripes + stripe]; kind < block_.kinds; ++kind)
                counts[kind][stripe] = 1;
        place_stripes(block_, symbols, counts, places_.data());
        for (int kind = 0, expected = 0; kind < block_.kinds; ++kind) {
            expected += composition_[kind];
            if (std::accumulate(counts[kind].begin(), counts[kind].end(), 0) != expected)
                return false;
        }

        auto end = dealt_.begin();
        deal([&](const Hypergeometric& draw, int stripe, int kind) {
            const int count = counts[kind][stripe] - (kind > 0 ? counts[kind - 1][stripe] : 0);
            *end++ = {draw, count, {}};
            return count;
        });
        // In a loop of their own, the cache misses in the table of factorials overlap.
        for (auto dealt = dealt_.begin(); dealt != end; ++dealt)
            dealt->peak = dealt->draw.peak(factorials_);

        std::fill(limbs_.begin(), limbs_.end(), 0);
        Writer dealer(limbs_.data(), 1);
        for (auto dealt = dealt_.begin(); dealt != end; ++dealt) {
            const Part part = dealt->draw.find(dealt->peak, dealer.range, [&](const Part& next) {
                return next.value == dealt->count;
            });
            if (part.width == 0)
                return false;
            dealer.narrow(part.start, part.width);
        }
        if (!recover(dealer))
            return false;
        std::copy_n(bits_.data(), input_bits_, bits);
        return std::all_of(bits_.begin() + input_bits_, bits_.begin() + capacity_,
                           [](uint8_t bit) { return bit == 0; });
    }

private:
    /*! How many bits the dealer can read at most: a window for each part that it picks. */
    int dealer_reach() const { return (kStripes * block_.kinds + 1) * bit_interval::kWindowBits; }

    /*! Fills the urns with the counts that \p choose gives, and shares out the input. */
    template <typename Choose>
    void deal(const Choose& choose) {
        std::array<int, kMaxStripedKinds> left{};
        std::copy(composition_.begin(), composition_.end(), left.begin());
        for (int stripe = 0, undealt = length_, end = capacity_; stripe < kStripes; ++stripe) {
            const int length = block_.rows + (stripe < block_.longer ? 1 : 0);
            Huge sequences = rounding_loss_ * factorials_(length);
            for (int kind = 0, total = undealt, dealt = 0; kind < block_.kinds; ++kind) {
                const Hypergeometric draw{total, left[kind], length - dealt};
                const int fewest = std::max(draw.draws - (total - draw.marked), 0);
                const bool is_open = fewest < std::min(draw.draws, draw.marked);
                const int count = is_open ? choose(draw, stripe, kind) : fewest;
                total -= left[kind];
                left[kind] -= count;
                urns_[kind][stripe] = dealt += count;
                sequences = sequences / factorials_(count);
            }
            undealt -= length;
            const int bits = std::max(sequences.normalised().exponent - kDigitBits, 0);
            const auto radix = static_cast<uint64_t>((sequences / Huge{1, bits}).value());
            shares_[stripe] = {end -= bits, bits, std::max<uint64_t>(radix, 1)};
        }
    }

    /*! Fills bits_ from its end: each coder's bits depend on those that follow them. */
    bool recover(Writer& dealer) {
        const int dealer_bits = shares_.back().start;
        int64_t* limbs = limbs_.data() + Writer::limbs_for(dealer_reach());
        PerStripe<Writer> writers;
        for (int stripe = 0; stripe < kStripes; ++stripe) {
            writers[stripe] = Writer(limbs, shares_[stripe].radix);
            limbs += Writer::limbs_for(shares_[stripe].bits);
        }
        take_stripes(block_, places_.data(), writers);
        for (int stripe = 0; stripe < kStripes; ++stripe) {
            const Share& share = shares_[stripe];
            const int64_t value = writers[stripe].resolve(&bits_[share.start], share.bits);
            if (value < 0)
                return false;
            const Part digit = digit_part(dealer.range, share.radix, value);
            dealer.narrow(digit.start, digit.width);
        }
        return dealer.resolve(bits_.data(), dealer_bits) == 0;
    }

    alignas(64) UpTo<double> urns_{};
    std::vector<int> composition_;
    int length_;
    StripedBlock block_;
    int input_bits_;
    Factorials factorials_;
    int capacity_;
    Huge rounding_loss_;
    PerStripe<Share> shares_{};
    std::vector<uint8_t> bits_;   // the dematcher's result, and zeros
    std::vector<uint8_t> packed_; // the matcher's input, and zeros
    std::vector<int64_t> limbs_;
    std::vector<RowPlaces> places_;
    std::vector<Dealt> dealt_;
};

} // namespace

int striped_capacity(const std::vector<int>& composition) {
    const int length = std::accumulate(composition.begin(), composition.end(), 0);
    return capacity_of(composition, length, Factorials(length));
}

std::unique_ptr<CcdmEngine> striped_ccdm(const std::vector<int>& composition, int input_bits) {
    return std::make_unique<StripedCcdm>(composition, input_bits);
}

} // namespace gr::ssbmd
