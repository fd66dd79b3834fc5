// SPDX-License-Identifier: GPL-3.0-or-later
#include "shaping/stripe_loops.h"

#include <type_traits>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "shaping/stripe_loops.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::ssbmd::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

using Tag = hn::CappedTag<double, kStripes>;
using Vec = hn::Vec<Tag>;
constexpr Tag kTag;
constexpr int kWidth = hn::MaxLanes(kTag);

/*! A sum with 2^52 is rounded to a whole number, which then stands in the low bits. */
constexpr uint64_t kRounderBits = uint64_t{1023 + 52} << 52;

/*! A whole number for each stripe, plus 2^52. */
struct alignas(64) Rounded {
    PerStripe<double> values;

    HWY_INLINE void put(int stripe, uint64_t number) {
        const uint64_t bits = number | kRounderBits;
        std::memcpy(&values[stripe], &bits, sizeof bits);
    }
    HWY_INLINE uint64_t get(int stripe) const {
        uint64_t bits = 0;
        std::memcpy(&bits, &values[stripe], sizeof bits);
        return bits - kRounderBits;
    }
    HWY_INLINE Vec load(int first) const { return hn::Load(kTag, &values[first]); }
    HWY_INLINE void store(Vec vector, int first) { hn::Store(vector, kTag, &values[first]); }
};

/*! The intervals of a vector of stripes. */
struct Interval {
    Vec start;
    Vec end;
    Vec unit; //!< the width for one symbol of the urn

    HWY_INLINE Vec border(Vec count) const { return hn::Add(hn::Mul(unit, count), start); }
};

/*!
 * Runs through the rows. \p narrow takes (row, first stripe, interval) and moves the interval's
 * ends. \p refilled is told each stripe whose coder has a new window.
 */
template <typename Coder, typename Narrow, typename Refilled>
HWY_INLINE void run_rows(const StripedBlock& block, PerStripe<Coder>& coders, const Narrow& narrow,
                         const Refilled& refilled) {
    Rounded starts{};
    Rounded ends{};
    const auto open_window = [&](int i) HWY_ATTR {
        starts.put(i, 0);
        ends.put(i, coders[i].range);
        refilled(i);
    };
    for (int i = 0; i < kStripes; ++i)
        open_window(i);
    const Vec longer = hn::Set(kTag, block.longer);
    const Vec least = hn::Set(kTag, kMinStripeRange);
    const double* reciprocals = block.reciprocals.data();
    for (ptrdiff_t row = 0, left = block.rows; left > 0; ++row, --left) {
        Vec narrowest = least;
#pragma GCC unroll 4
        for (int first = 0; first < kStripes; first += kWidth) {
            const Vec reciprocal = hn::IfThenElse(hn::Lt(hn::Iota(kTag, first), longer),
                                                  hn::Set(kTag, reciprocals[left + 1]),
                                                  hn::Set(kTag, reciprocals[left]));
            Interval x{starts.load(first), ends.load(first), reciprocal};
            x.unit = hn::Mul(hn::Sub(x.end, x.start), reciprocal);
            narrow(row, first, x);
            starts.store(x.start, first);
            ends.store(x.end, first);
            narrowest = hn::Min(narrowest, hn::Sub(x.end, x.start));
        }
        if (left > 1 && hn::AllFalse(kTag, hn::Lt(narrowest, least)))
            continue;
        for (int i = 0; i < kStripes; ++i) {
            coders[i].narrow(starts.get(i), ends.get(i) - starts.get(i));
            open_window(i);
        }
    }
}

template <typename Count>
HWY_INLINE void draw_rows(const StripedBlock& block, Count kinds, UpTo<double>& urns,
                          PerStripe<bit_interval::Reader>& readers, uint8_t* symbols) {
    const hn::RebindToUnsigned<Tag> words;
    const hn::Rebind<uint8_t, Tag> bytes;
    Rounded offsets{};
    const auto draw = [&](ptrdiff_t row, int first, Interval& x) HWY_ATTR {
        // From the last kind down, each border beyond the offset moves both ends to the part
        // before. Exclusive ors do that on more of the CPU's pipes than a selection would.
        Vec start = x.start;
        Vec next = x.end;
        Vec passed = hn::Zero(kTag);
        auto symbol = hn::Set(words, kinds - 1);
        for (int i = kinds - 2; i >= 0; --i) {
            const Vec count = hn::LoadU(kTag, &urns[i][first]);
            const Vec border = x.border(count);
            const Vec beyond = hn::VecFromMask(kTag, hn::Lt(offsets.load(first), border));
            const Vec change = hn::Xor(border, next);
            x.end = hn::Xor(x.end, hn::And(beyond, change));
            start = i == kinds - 2 ? border : hn::Xor(start, hn::And(passed, change));
            symbol = hn::Add(symbol, hn::BitCast(words, beyond));
            hn::StoreU(hn::Sub(count, hn::And(beyond, hn::Set(kTag, 1))), kTag, &urns[i][first]);
            next = border;
            passed = beyond;
        }
        x.start = hn::Xor(start, hn::And(passed, hn::Xor(x.start, next)));
        hn::StoreU(hn::TruncateTo(bytes, symbol), bytes, symbols + row * kStripes + first);
    };
    run_rows(block, readers, draw, [&](int i) HWY_ATTR { offsets.put(i, readers[i].offset); });
}

/*! [kind][i] is what a symbol of that kind adds to the count of the kinds 0 to i. */
constexpr auto kCountSteps = [] {
    std::array<std::array<int16_t, kMaxStripedKinds>, kMaxStripedKinds> steps{};
    for (int kind = 0; kind < kMaxStripedKinds; ++kind)
        for (int i = kind; i < kMaxStripedKinds; ++i)
            steps[kind][i] = 1;
    return steps;
}();

/*! With many kinds it is faster to hold one urn in a vector than one kind of all urns. */
template <int kKinds>
void place_by_urn(const StripedBlock& block, const uint8_t* symbols, UpTo<int16_t>& urns,
                  RowPlaces* places) {
    const hn::CappedTag<int16_t, kKinds> lanes;
    // Each urn follows zeros, which count the kinds below the first.
    alignas(64) int16_t padded[kStripes][2 * kKinds] = {};
    for (int stripe = 0; stripe < kStripes; ++stripe)
        for (int kind = 0; kind < block.kinds; ++kind)
            padded[stripe][kKinds + kind] = urns[kind][stripe];
    for (ptrdiff_t row = block.rows - 1; row >= 0; --row) {
        const uint8_t* kinds = symbols + row * kStripes;
#pragma GCC unroll 16
        for (int stripe = 0; stripe < kStripes; ++stripe) {
            int16_t* urn = padded[stripe] + kKinds;
            const ptrdiff_t kind = kinds[stripe];
            places[row].below[stripe] = urn[kind - 1];
            places[row].up_to[stripe] = static_cast<int16_t>(urn[kind] + 1);
            for (size_t i = 0; i < kKinds; i += hn::Lanes(lanes))
                hn::Store(
                    hn::Add(hn::Load(lanes, urn + i), hn::LoadU(lanes, &kCountSteps[kind][i])),
                    lanes, urn + i);
        }
    }
    for (int stripe = 0; stripe < kStripes; ++stripe)
        for (int kind = 0; kind < block.kinds; ++kind)
            urns[kind][stripe] = padded[stripe][kKinds + kind];
}

} // namespace

void draw_all(const StripedBlock& block, UpTo<double>& urns,
              PerStripe<bit_interval::Reader>& readers, uint8_t* symbols) {
    if (block.kinds == 4) // the usual 8-ASK gets loops of a fixed length
        draw_rows(block, std::integral_constant<int, 4>(), urns, readers, symbols);
    else
        draw_rows(block, block.kinds, urns, readers, symbols);
}

void place_all(const StripedBlock& block, const uint8_t* symbols, UpTo<int16_t>& urns,
               RowPlaces* places) {
    constexpr int kManyKinds = 12;
    constexpr int kHalf = kMaxStripedKinds / 2;
    if (block.kinds >= kManyKinds) {
        const auto place =
            block.kinds > kHalf ? place_by_urn<kMaxStripedKinds> : place_by_urn<kHalf>;
        place(block, symbols, urns, places);
        return;
    }
    const hn::CappedTag<int16_t, kStripes> counts;
    const hn::Rebind<uint8_t, decltype(counts)> bytes;
    const int kinds = block.kinds;
    for (ptrdiff_t row = block.rows - 1; row >= 0; --row)
        for (size_t first = 0; first < kStripes; first += hn::Lanes(counts)) {
            // The symbol's kind minus i.
            auto ahead = hn::PromoteTo(counts, hn::LoadU(bytes, symbols + row * kStripes + first));
            auto below = hn::Zero(counts);
            auto up_to = hn::Zero(counts);
            for (int i = 0; i < kinds; ++i) {
                const auto is_at = hn::Eq(ahead, hn::Zero(counts));
                ahead = hn::Sub(ahead, hn::Set(counts, 1));
                const auto reached = hn::BroadcastSignBit(ahead);
                const auto count = hn::Sub(hn::LoadU(counts, &urns[i][first]), reached);
                hn::StoreU(count, counts, &urns[i][first]);
                below = hn::Max(below, hn::AndNot(reached, count));
                up_to = hn::Or(up_to, hn::IfThenElseZero(is_at, count));
            }
            hn::StoreU(below, counts, &places[row].below[first]);
            hn::StoreU(up_to, counts, &places[row].up_to[first]);
        }
}

void take_all(const StripedBlock& block, const RowPlaces* places,
              PerStripe<bit_interval::Writer>& writers) {
    const auto widened = [](const int16_t* counts) HWY_ATTR {
        const hn::Rebind<int16_t, Tag> shorts;
        const hn::Rebind<int32_t, Tag> integers;
        return hn::PromoteTo(kTag, hn::PromoteTo(integers, hn::LoadU(shorts, counts)));
    };
    const auto take = [&](ptrdiff_t row, int first, Interval& x) HWY_ATTR {
        x.end = x.border(widened(&places[row].up_to[first]));
        x.start = x.border(widened(&places[row].below[first]));
    };
    run_rows(block, writers, take, [](int /*stripe*/) {});
}

} // namespace gr::ssbmd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::ssbmd {

HWY_EXPORT(draw_all);
HWY_EXPORT(place_all);
HWY_EXPORT(take_all);

void draw_stripes(const StripedBlock& block, UpTo<double>& urns,
                  PerStripe<bit_interval::Reader>& readers, uint8_t* symbols) {
    HWY_DYNAMIC_DISPATCH(draw_all)(block, urns, readers, symbols);
}

void place_stripes(const StripedBlock& block, const uint8_t* symbols, UpTo<int16_t>& urns,
                   RowPlaces* places) {
    HWY_DYNAMIC_DISPATCH(place_all)(block, symbols, urns, places);
}

void take_stripes(const StripedBlock& block, const RowPlaces* places,
                  PerStripe<bit_interval::Writer>& writers) {
    HWY_DYNAMIC_DISPATCH(take_all)(block, places, writers);
}

} // namespace gr::ssbmd
#endif
