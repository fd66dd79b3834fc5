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
constexpr hn::RebindToUnsigned<Tag> kWords;
using Words = hn::Vec<decltype(kWords)>;
constexpr int kWidth = hn::MaxLanes(kTag);

constexpr int kMantissaBits = 52;
constexpr uint64_t kExponentBias = 1023;
/*! A sum with 2^52 is rounded to a whole number, which then stands in the low bits. */
constexpr uint64_t kRounderBits = (kExponentBias + kMantissaBits) << kMantissaBits;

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
    // Spelt out: one that the compiler makes would lack the instruction set, which NEON refuses.
    Interval() : Interval(hn::Zero(kTag), hn::Zero(kTag), hn::Zero(kTag)) {}
    Interval(Vec start, Vec end, Vec unit) : start(start), end(end), unit(unit) {}

    Vec start;
    Vec end;
    Vec unit; //!< the width for one symbol of the urn

    HWY_INLINE Vec border(Vec count) const { return hn::Add(hn::Mul(unit, count), start); }
};

/*! 1 / the symbols in each urn. */
class Reciprocals {
public:
    HWY_INLINE explicit Reciprocals(const StripedBlock& block)
        : longer_(hn::Set(kTag, block.longer)), table_(block.reciprocals.data()) {}

    HWY_INLINE Vec of(ptrdiff_t rows_left, int first) const {
        return hn::IfThenElse(hn::Lt(hn::Iota(kTag, first), longer_),
                              hn::Set(kTag, table_[rows_left + 1]),
                              hn::Set(kTag, table_[rows_left]));
    }

private:
    Vec longer_;
    const double* table_;
};

template <typename Count>
HWY_INLINE void draw_rows(const StripedBlock& block, Count kinds, UpTo<double>& urns,
                          PerStripe<bit_interval::Reader>& readers, uint8_t* symbols) {
    const hn::Rebind<uint8_t, Tag> bytes;
    Rounded starts{};
    Rounded ends{};
    Rounded offsets{};
    const auto draw = [&](ptrdiff_t row, int first, Interval& x) HWY_ATTR {
        // From the last kind down, each border beyond the offset moves both ends to the part
        // before. Exclusive ors do that on more of the CPU's pipes than a selection would.
        Vec start = x.start;
        Vec next = x.end;
        Vec passed = hn::Zero(kTag);
        auto symbol = hn::Set(kWords, kinds - 1);
        for (int i = kinds - 2; i >= 0; --i) {
            const Vec count = hn::LoadU(kTag, &urns[i][first]);
            const Vec border = x.border(count);
            const Vec beyond = hn::VecFromMask(kTag, hn::Lt(offsets.load(first), border));
            const Vec change = hn::Xor(border, next);
            x.end = hn::Xor(x.end, hn::And(beyond, change));
            start = i == kinds - 2 ? border : hn::Xor(start, hn::And(passed, change));
            symbol = hn::Add(symbol, hn::BitCast(kWords, beyond));
            hn::StoreU(hn::Sub(count, hn::And(beyond, hn::Set(kTag, 1))), kTag, &urns[i][first]);
            next = border;
            passed = beyond;
        }
        x.start = hn::Xor(start, hn::And(passed, hn::Xor(x.start, next)));
        hn::StoreU(hn::TruncateTo(bytes, symbol), bytes, symbols + row * kStripes + first);
    };
    const auto open_window = [&](int i) HWY_ATTR {
        starts.put(i, 0);
        ends.put(i, readers[i].range);
        offsets.put(i, readers[i].offset);
    };
    for (int i = 0; i < kStripes; ++i)
        open_window(i);
    const Reciprocals reciprocals(block);
    const Vec least = hn::Set(kTag, kMinStripeRange);
    for (ptrdiff_t row = 0, left = block.rows; left > 0; ++row, --left) {
        Vec narrowest = least;
#pragma GCC unroll 4
        for (int first = 0; first < kStripes; first += kWidth) {
            Interval x{starts.load(first), ends.load(first), reciprocals.of(left, first)};
            x.unit = hn::Mul(hn::Sub(x.end, x.start), x.unit);
            draw(row, first, x);
            starts.store(x.start, first);
            ends.store(x.end, first);
            narrowest = hn::Min(narrowest, hn::Sub(x.end, x.start));
        }
        if (left > 1 && hn::AllFalse(kTag, hn::Lt(narrowest, least)))
            continue;
        for (int i = 0; i < kStripes; ++i) {
            readers[i].narrow(starts.get(i), ends.get(i) - starts.get(i));
            open_window(i);
        }
    }
}

/*!
 * A vector with room for all stripes twice has the lower kinds in one half, the upper in the other.
 */
constexpr hn::CappedTag<int16_t, size_t{2} * kStripes> kShorts;
constexpr hn::CappedTag<int16_t, kStripes> kRowShorts;
constexpr int kHalves = hn::MaxLanes(kShorts) / hn::MaxLanes(kRowShorts);
using Counts = hn::Vec<decltype(kShorts)>;
using RowCounts = hn::Vec<decltype(kRowShorts)>;

#if HWY_MAX_BYTES == 64
HWY_INLINE Counts join(RowCounts lower, RowCounts upper) {
    return hn::Combine(kShorts, upper, lower);
}
HWY_INLINE RowCounts lower_of(Counts counts) { return hn::LowerHalf(kRowShorts, counts); }
HWY_INLINE RowCounts upper_of(Counts counts) { return hn::UpperHalf(kRowShorts, counts); }
#else
HWY_INLINE Counts join(RowCounts lower, RowCounts /*upper*/) { return lower; }
HWY_INLINE RowCounts lower_of(Counts counts) { return counts; }
HWY_INLINE RowCounts upper_of(Counts counts) { return counts; }
#endif

/*!
 * A symbol's place lies between the counts of the kinds up to its own and up to the one before. One
 * of those has an even index and the other an odd one, so each count is a candidate only once.
 */
template <int kKinds>
void place_rows(const StripedBlock& block, const uint8_t* symbols, UpTo<int16_t>& urns,
                RowPlaces* places) {
    constexpr int kVectors = kKinds / kHalves;
    constexpr int16_t kUpper = kKinds - kVectors; // the upper half's first kind
    const hn::Rebind<uint8_t, decltype(kRowShorts)> bytes;
    for (size_t first = 0; first < kStripes; first += hn::Lanes(kRowShorts)) {
        Counts counts[kVectors];
        for (int i = 0; i < kVectors; ++i)
            counts[i] = join(hn::LoadU(kRowShorts, &urns[i][first]),
                             hn::LoadU(kRowShorts, &urns[kUpper + i][first]));
        for (ptrdiff_t row = block.rows - 1; row >= 0; --row) {
            const RowCounts symbol =
                hn::PromoteTo(kRowShorts, hn::LoadU(bytes, symbols + row * kStripes + first));
            const Counts kind = join(symbol, hn::Sub(symbol, hn::Set(kRowShorts, kUpper)));
            Counts bounds[2] = {hn::Zero(kShorts), hn::Zero(kShorts)};
            auto was_reached = hn::Lt(kind, hn::Zero(kShorts));
#pragma GCC unroll 32
            for (int i = 0; i < kVectors; ++i) {
                const auto is_reached = hn::Lt(kind, hn::Set(kShorts, static_cast<int16_t>(i + 1)));
                counts[i] =
                    hn::IfThenElse(is_reached, hn::Add(counts[i], hn::Set(kShorts, 1)), counts[i]);
                bounds[i % 2] = hn::IfThenElse(was_reached, bounds[i % 2], counts[i]);
                was_reached = is_reached;
            }
            const RowCounts even = hn::Max(lower_of(bounds[0]), upper_of(bounds[0]));
            const RowCounts odd = hn::Max(lower_of(bounds[1]), upper_of(bounds[1]));
            hn::StoreU(hn::Min(even, odd), kRowShorts, &places[row].below[first]);
            hn::StoreU(hn::Max(even, odd), kRowShorts, &places[row].up_to[first]);
        }
        for (int i = 0; i < kVectors; ++i) {
            hn::StoreU(lower_of(counts[i]), kRowShorts, &urns[i][first]);
            hn::StoreU(upper_of(counts[i]), kRowShorts, &urns[kUpper + i][first]);
        }
    }
}

/*! The writers of a vector of stripes: bit_interval::Writer::narrow() for all at once. */
class Windows {
public:
    Windows() = default;
    HWY_INLINE explicit Windows(const bit_interval::Writer* writers) {
        alignas(64) double ranges[kWidth];
        alignas(64) uint64_t positions[kWidth];
        for (int i = 0; i < kWidth; ++i) {
            ranges[i] = static_cast<double>(writers[i].range);
            positions[i] = writers[i].position;
        }
        positions_ = hn::Load(kWords, positions);
        open(hn::Load(kTag, ranges));
    }

    /*!
     * Adds the intervals' starts to the limbs, and shifts the intervals left to fill the window.
     */
    HWY_INLINE void refill(int64_t* const* limbs) {
        using bit_interval::Writer;
        const auto all = [](uint64_t value) HWY_ATTR { return hn::Set(kWords, value); };
        static_assert(Writer::kLimbBits == 1 << 5);
        const Words start = hn::Sub(hn::BitCast(kWords, interval.start), all(kRounderBits));
        const Words limb = hn::ShiftRight<5>(hn::Add(positions_, all(Writer::kLimbBits - 1)));
        const Words shift = hn::Sub(hn::ShiftLeft<5>(limb), positions_);
        alignas(64) uint64_t indices[kWidth];
        alignas(64) int64_t lows[kWidth];
        alignas(64) int64_t highs[kWidth];
        const hn::RebindToSigned<Tag> signs;
        hn::Store(limb, kWords, indices);
        hn::Store(hn::BitCast(signs, hn::And(hn::Shl(start, shift), all(UINT32_MAX))), signs, lows);
        hn::Store(hn::BitCast(signs, hn::Shr(start, hn::Sub(all(Writer::kLimbBits), shift))), signs,
                  highs);
        asm("" : "+m"(indices), "+m"(lows), "+m"(highs)); // loads are cheaper than extractions
        for (int i = 0; i < kWidth; ++i) {
            // Volatile keeps the two apart: as one vector, they would wait for the last store.
            volatile int64_t* low = limbs[i] + indices[i];
            low[0] = low[0] + lows[i];
            low[-1] = low[-1] + highs[i];
        }
        // A full window has the exponent 49, so the shift is what the width's exponent lacks.
        constexpr uint64_t kFullExponent = kExponentBias + bit_interval::kWindowBits - 1;
        const Words width = hn::BitCast(kWords, hn::Sub(interval.end, interval.start));
        const Words room = hn::Sub(all(kFullExponent), hn::ShiftRight<kMantissaBits>(width));
        positions_ = hn::Add(positions_, room);
        open(hn::BitCast(kTag, hn::Add(width, hn::ShiftLeft<kMantissaBits>(room))));
    }

    /*! After a refill(). */
    HWY_INLINE void hand_back(bit_interval::Writer* writers) const {
        alignas(64) double ranges[kWidth];
        alignas(64) uint64_t positions[kWidth];
        hn::Store(hn::Sub(interval.end, interval.start), kTag, ranges);
        hn::Store(positions_, kWords, positions);
        for (int i = 0; i < kWidth; ++i) {
            writers[i].range = static_cast<uint64_t>(ranges[i]);
            writers[i].position = static_cast<int>(positions[i]);
        }
    }

    Interval interval;

private:
    HWY_INLINE void open(Vec range) {
        interval.start = hn::BitCast(kTag, hn::Set(kWords, kRounderBits));
        interval.end = hn::Add(interval.start, range);
    }

    Words positions_;
};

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
    constexpr int kStep = 4;
    static constexpr decltype(&place_rows<kStep>) kLoops[kMaxStripedKinds / kStep] = {
        place_rows<4>,  place_rows<8>,  place_rows<12>, place_rows<16>,
        place_rows<24>, place_rows<24>, place_rows<32>, place_rows<32>};
    kLoops[(block.kinds - 1) / kStep](block, symbols, urns, places);
}

void take_all(const StripedBlock& block, const RowPlaces* places,
              PerStripe<bit_interval::Writer>& writers) {
    const auto widened = [](const int16_t* counts) HWY_ATTR {
        const hn::Rebind<int16_t, Tag> shorts;
        const hn::Rebind<int32_t, Tag> integers;
        return hn::PromoteTo(kTag, hn::PromoteTo(integers, hn::LoadU(shorts, counts)));
    };
    PerStripe<int64_t*> limbs;
    for (int i = 0; i < kStripes; ++i)
        limbs[i] = writers[i].limbs;
    Windows windows[kStripes / kWidth];
#pragma GCC unroll 4
    for (int first = 0; first < kStripes; first += kWidth)
        windows[first / kWidth] = Windows(&writers[first]);
    const Reciprocals reciprocals(block);
    const Vec least = hn::Set(kTag, kMinStripeRange);
    for (ptrdiff_t row = 0, left = block.rows; left > 0; ++row, --left) {
        Vec narrowest = least;
#pragma GCC unroll 4
        for (int first = 0; first < kStripes; first += kWidth) {
            Interval& x = windows[first / kWidth].interval;
            x.unit = hn::Mul(hn::Sub(x.end, x.start), reciprocals.of(left, first));
            x.end = x.border(widened(&places[row].up_to[first]));
            x.start = x.border(widened(&places[row].below[first]));
            narrowest = hn::Min(narrowest, hn::Sub(x.end, x.start));
        }
        if (left > 1 && hn::AllFalse(kTag, hn::Lt(narrowest, least)))
            continue;
#pragma GCC unroll 4
        for (int first = 0; first < kStripes; first += kWidth)
            windows[first / kWidth].refill(&limbs[first]);
    }
#pragma GCC unroll 4
    for (int first = 0; first < kStripes; first += kWidth)
        windows[first / kWidth].hand_back(&writers[first]);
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
