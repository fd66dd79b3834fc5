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
constexpr Tag kTag;
constexpr hn::RebindToUnsigned<Tag> kWords;
constexpr int kWidth = hn::MaxLanes(kTag);
/*! A sum with this is rounded to a whole number, which then stands in its low bits. */
constexpr double kRounder = 0x1p52;

/*! The intervals, as numbers in the windows of their last refill, plus kRounder. */
struct alignas(64) Intervals {
    PerStripe<double> start;
    PerStripe<double> end;
    PerStripe<double> offset; //!< the reader's
};

/*!
 * One symbol for each stripe of a vector. Kind i owns the part up to the rounded border
 * start + range * up_to[i] / total. \return the new range
 */
template <bool kDraw, typename Count, typename Symbol>
HWY_INLINE auto step(Urns& urns, Count kinds, Intervals& x, int first, hn::Vec<Tag> reciprocal,
                     Symbol* symbols) {
    const auto load = [first](const PerStripe<double>& values)
                          HWY_ATTR { return hn::Load(kTag, &values[first]); };
    const auto store = [first](auto vector, PerStripe<double>& values)
                           HWY_ATTR { hn::Store(vector, kTag, &values[first]); };
    const auto one = hn::Set(kTag, 1);
    const hn::Rebind<uint8_t, Tag> bytes;
    const hn::Rebind<int32_t, Tag> integers;

    const auto origin = load(x.start);
    auto next = load(x.end);
    const auto unit = hn::Mul(hn::Sub(next, origin), reciprocal);

    auto key = load(x.offset); // what picks the symbol: the offset, or the symbol itself
    if constexpr (!kDraw)
        key = hn::PromoteTo(kTag, hn::PromoteTo(integers, hn::LoadU(bytes, symbols + first)));

    // From the last kind down, each border beyond the key moves both ends to the part before.
    // Exclusive ors do that on more of the CPU's pipes than a selection would.
    auto start = origin;
    auto end = next;
    auto passed = hn::Zero(kTag);
    auto symbol = hn::Set(kWords, kinds - 1);
    for (int i = kinds - 2; i >= 0; --i) {
        const auto up_to = load(urns.up_to[i]);
        const auto border = hn::Add(hn::Mul(unit, up_to), origin);
        const auto beyond =
            hn::VecFromMask(kTag, hn::Lt(key, kDraw ? border : hn::Set(kTag, i + 1)));
        const auto change = hn::Xor(border, next);
        end = hn::Xor(end, hn::And(beyond, change));
        start = i == kinds - 2 ? border : hn::Xor(start, hn::And(passed, change));
        symbol = hn::Add(symbol, hn::BitCast(kWords, beyond));
        store(hn::Sub(up_to, hn::And(beyond, one)), urns.up_to[i]);
        next = border;
        passed = beyond;
    }
    start = hn::Xor(start, hn::And(passed, hn::Xor(origin, next)));
    store(start, x.start);
    store(end, x.end);
    if constexpr (kDraw)
        hn::StoreU(hn::TruncateTo(bytes, symbol), bytes, symbols + first);
    return hn::Sub(end, start);
}

/*! The bits of a whole number plus kRounder, and back, without a conversion. */
constexpr uint64_t kRounderBits = uint64_t{1023 + 52} << 52;

HWY_INLINE void put(uint64_t number, double& place) {
    const uint64_t bits = number | kRounderBits;
    std::memcpy(&place, &bits, sizeof bits);
}

HWY_INLINE uint64_t get(const double& place) {
    uint64_t bits = 0;
    std::memcpy(&bits, &place, sizeof bits);
    return bits - kRounderBits;
}

template <typename Count, typename Coder, typename Symbol>
HWY_INLINE void run_rows(Urns& urns, Count kinds, PerStripe<Coder>& coders, Symbol* symbols) {
    constexpr bool kDraw = std::is_same_v<Coder, bit_interval::Reader>;
    Intervals x{};
    const auto open_window = [&](int i) {
        put(0, x.start[i]);
        put(coders[i].range, x.end[i]);
        if constexpr (kDraw)
            put(coders[i].offset, x.offset[i]);
    };
    for (int i = 0; i < kStripes; ++i)
        open_window(i);
    const auto longer = hn::Set(kTag, urns.length % kStripes);
    const double* reciprocals = urns.reciprocals.data();
    for (int rows = urns.length / kStripes; rows > 0; --rows, symbols += kStripes) {
        const auto least = hn::Set(kTag, kMinStripeRange);
        auto narrowest = least;
        for (int first = 0; first < kStripes; first += kWidth) {
            const auto reciprocal = hn::IfThenElse(hn::Lt(hn::Iota(kTag, first), longer),
                                                   hn::Set(kTag, reciprocals[rows + 1]),
                                                   hn::Set(kTag, reciprocals[rows]));
            narrowest = hn::Min(narrowest, step<kDraw>(urns, kinds, x, first, reciprocal, symbols));
        }
        if (rows > 1 && hn::AllFalse(kTag, hn::Lt(narrowest, least)))
            continue;
        for (int i = 0; i < kStripes; ++i) {
            coders[i].narrow(get(x.start[i]), get(x.end[i]) - get(x.start[i]));
            open_window(i);
        }
    }
}

/*! The usual 8-ASK gets loops of a fixed length. */
template <typename Coder, typename Symbol>
HWY_INLINE void run(Urns& urns, PerStripe<Coder>& coders, Symbol* symbols) {
    if (urns.kinds == 4)
        run_rows(urns, std::integral_constant<int, 4>(), coders, symbols);
    else
        run_rows(urns, urns.kinds, coders, symbols);
}

} // namespace

void draw_all(Urns& urns, PerStripe<bit_interval::Reader>& readers, uint8_t* symbols) {
    run(urns, readers, symbols);
}

void take_all(Urns& urns, PerStripe<bit_interval::Writer>& writers, const uint8_t* symbols) {
    run(urns, writers, symbols);
}

} // namespace gr::ssbmd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::ssbmd {

HWY_EXPORT(draw_all);
HWY_EXPORT(take_all);

void draw_stripes(Urns& urns, PerStripe<bit_interval::Reader>& readers, uint8_t* symbols) {
    HWY_DYNAMIC_DISPATCH(draw_all)(urns, readers, symbols);
}

void take_stripes(Urns& urns, PerStripe<bit_interval::Writer>& writers, const uint8_t* symbols) {
    HWY_DYNAMIC_DISPATCH(take_all)(urns, writers, symbols);
}

void count_stripes(const uint8_t* symbols, int rows, int kinds, PerStripe<int>* counts) {
    for (int done = 0; done < rows; done += UINT8_MAX) { // as many as a byte can count
        const uint8_t* first = symbols + ptrdiff_t{done} * kStripes;
        const uint8_t* end = symbols + ptrdiff_t{std::min(done + UINT8_MAX, rows)} * kStripes;
        for (uint8_t kind = 0; kind < static_cast<uint8_t>(kinds); ++kind) {
            PerStripe<uint8_t> part{};
            for (const uint8_t* row = first; row != end; row += kStripes)
#pragma GCC unroll 1 // or it would not be vectorised
                for (int i = 0; i < kStripes; ++i)
                    part[i] += row[i] <= kind ? 1 : 0;
            for (int i = 0; i < kStripes; ++i)
                counts[kind][i] += part[i];
        }
    }
}

} // namespace gr::ssbmd
#endif
