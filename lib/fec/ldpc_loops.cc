// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/ldpc_loops.h"

#include <algorithm>
#include <array>
#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fec/ldpc_loops.cc"
#include <hwy/foreach_target.h>

#include "fec/check_node-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::ssbmd::HWY_NAMESPACE {
namespace {

using namespace check_node;

constexpr ptrdiff_t kWidth = hn::MaxLanes(kTag);
constexpr ptrdiff_t kRowVectors = kPaddedSize / kWidth;
/*! Two vectors at a time hide the latency of the box-plus. */
constexpr ptrdiff_t kAtOnce = 2;

/*! Entry [lane][i] is (lane + i * kWidth) mod 360. A load is cheaper here than the arithmetic. */
constexpr auto kWrapped = [] {
    std::array<std::array<uint16_t, kRowVectors>, kCirculantSize> table{};
    for (size_t lane = 0; lane < table.size(); ++lane)
        for (size_t i = 0; i < kRowVectors; ++i)
            table[lane][i] = (lane + i * kWidth) % kCirculantSize;
    return table;
}();

/*! Reads a row in the rotation of an edge. */
class Reader {
public:
    Reader() = default;
    Reader(const Row& row, int shift) : data_(row.data) {
        const unsigned lane = shift - row.rotation;
        offsets_ = kWrapped[std::min(lane, lane + kCirculantSize)].data();
    }

    HWY_INLINE Vec operator[](ptrdiff_t vector) const {
        return hn::LoadU(kTag, data_ + offsets_[vector]);
    }

private:
    const int8_t* data_;
    const uint16_t* offsets_;
};

/*! Makes the lanes from \p kFrom on repeat the first ones, as far as a load can reach. */
template <ptrdiff_t kFrom>
HWY_INLINE void repeat_start(int8_t* row) {
    constexpr ptrdiff_t kCount = kCirculantSize + kWidth - kFrom;
    if constexpr (kCount > 0)
        std::memcpy(row + kFrom, row + kFrom - kCirculantSize, kCount);
}

void wrap_row(int8_t* row) { std::memcpy(row + kCirculantSize, row, 64); }

/*! A layer's messages lie in the order of use. */
HWY_INLINE ptrdiff_t message_index(ptrdiff_t vector, ptrdiff_t edge, ptrdiff_t degree) {
    return ((vector / kAtOnce * degree + edge) * kAtOnce + vector % kAtOnce) * kWidth;
}

template <Update kUpdate>
HWY_INLINE void update_checks(const Reader* HWY_RESTRICT from, int8_t* const* HWY_RESTRICT to,
                              ptrdiff_t degree, const int8_t* old_messages, int8_t* messages) {
    Vec var_to_check[kMaxCheckDegree][kAtOnce];
    [[maybe_unused]] Vec old_posteriors[kMaxCheckDegree][kAtOnce];
    for (ptrdiff_t vector = 0; vector < kRowVectors; vector += kAtOnce) {
        const auto read = [&](ptrdiff_t edge) HWY_ATTR {
            for (ptrdiff_t i = 0; i < kAtOnce; ++i, old_messages += kWidth) {
                const Vec posterior = from[edge][vector + i];
                var_to_check[edge][i] = hn::SaturatedSub(posterior, hn::Load(kTag, old_messages));
                if constexpr (kUpdate == Update::exact)
                    old_posteriors[edge][i] = posterior;
            }
        };
        read(0);
        read(1);
        CheckNodes checks[kAtOnce] = {{var_to_check[0][0], var_to_check[1][0]},
                                      {var_to_check[0][1], var_to_check[1][1]}};
#pragma GCC unroll 2
        for (ptrdiff_t edge = 2; edge < degree; ++edge) {
            read(edge);
            for (ptrdiff_t i = 0; i < kAtOnce; ++i)
                checks[i].add(var_to_check[edge][i]);
        }
        const CheckToVariable check_to_var[kAtOnce] = {checks[0].check_to_var(),
                                                       checks[1].check_to_var()};
#pragma GCC unroll 2
        for (ptrdiff_t edge = 0; edge < degree; ++edge) {
            int8_t* row = to[edge] + vector * kWidth;
            for (ptrdiff_t i = 0; i < kAtOnce; ++i, messages += kWidth) {
                const Vec input = var_to_check[edge][i];
                // The stored message is what was really added, so what saturation cuts off
                // here is not taken away again later.
                if constexpr (kUpdate == Update::exact) {
                    const Vec before = old_posteriors[edge][i];
                    const Vec old = hn::Load(kTag, messages);
                    const Vec posterior =
                        hn::SaturatedAdd(before, hn::Sub(check_to_var[i].message(input), old));
                    hn::Store(posterior, kTag, row + i * kWidth);
                    hn::Store(hn::Add(old, hn::Sub(posterior, before)), kTag, messages);
                } else {
                    const Vec posterior = check_to_var[i].posterior(input);
                    hn::Store(posterior, kTag, row + i * kWidth);
                    hn::Store(hn::Sub(posterior, input), kTag, messages);
                }
            }
        }
    }
}

/*!
 * A layer that holds a group twice has updated two copies of it. This adds what the first did
 * (\p earlier) to what the second did (\p row minus \p before).
 */
void merge_repeated(Reader before, Reader earlier, int8_t* row, int8_t* messages, int edge,
                    int degree) {
    for (ptrdiff_t vector = 0; vector < kRowVectors; ++vector, row += kWidth) {
        const Vec change = hn::Sub(hn::Load(kTag, row), before[vector]);
        const Vec base = earlier[vector];
        const Vec sum = hn::SaturatedAdd(base, change);
        const Vec clipped = hn::Sub(change, hn::Sub(sum, base));
        int8_t* message = messages + message_index(vector, edge, degree);
        hn::Store(hn::Sub(hn::Load(kTag, message), clipped), kTag, message);
        hn::Store(sum, kTag, row);
    }
}

void update_layer(LdpcState& state, const Layer& layer, Update update) {
    const auto degree = static_cast<int>(layer.edges.size());
    const LayerEdge* edges = layer.edges.data();
    Row* rows = state.rows.data();
    int8_t** spare_rows = state.spare_rows.data();
    Reader from[kMaxCheckDegree];
    for (int e = 0; e < degree; ++e)
        from[e] = Reader(rows[edges[e].group], edges[e].shift);
    const int8_t* old_messages = update == Update::first ? state.no_messages : layer.messages;
    if (update == Update::exact)
        update_checks<Update::exact>(from, spare_rows, degree, old_messages, layer.messages);
    else
        update_checks<Update::fast>(from, spare_rows, degree, old_messages, layer.messages);
    for (int e = 0; e < degree; ++e) {
        const LayerEdge edge = edges[e];
        int8_t* updated = spare_rows[e];
        if (edge.repeated)
            merge_repeated(from[e], Reader(rows[edge.group], edge.shift), updated, layer.messages,
                           e, degree);
        spare_rows[e] = rows[edge.group].data;
        rows[edge.group] = {updated, edge.shift};
        repeat_start<kPaddedSize>(updated);
    }
    if (&layer == state.layers.data()) // the first check's first edge does not exist
        for (const int lane : {0, kCirculantSize})
            layer.messages[message_index(lane / kWidth, 0, degree) + lane % kWidth] = 0;
}

/*! How many lanes of a row's vector are set, without the padding. */
HWY_INLINE int count_lanes(hn::Mask<Tag> set, ptrdiff_t vector) {
    const ptrdiff_t lanes = std::clamp<ptrdiff_t>(kCirculantSize - vector * kWidth, 0, kWidth);
    return static_cast<int>(hn::CountTrue(kTag, hn::And(set, hn::FirstN(kTag, lanes))));
}

int unsatisfied_checks(const LdpcState& state, const Layer& layer) {
    Vec parities[kRowVectors];
#pragma GCC unroll 24 // or the compiler clears them in memory
    for (Vec& parity : parities)
        parity = hn::Zero(kTag);
    for (const LayerEdge& edge : layer.edges) {
        const Reader reader(state.rows[edge.group], edge.shift);
        for (ptrdiff_t vector = 0; vector < kRowVectors; ++vector)
            parities[vector] = hn::Xor(parities[vector], reader[vector]);
    }
    int count = 0;
    for (ptrdiff_t vector = 0; vector < kRowVectors; ++vector)
        count += count_lanes(hn::Lt(parities[vector], hn::Zero(kTag)), vector);
    return count;
}

int erasures(const LdpcState& state) {
    int count = 0;
    for (const Row& row : state.rows)
        for (ptrdiff_t vector = 0; vector < kRowVectors; ++vector)
            count += count_lanes(hn::Eq(hn::Load(kTag, row.data + vector * kWidth), hn::Zero(kTag)),
                                 vector);
    return count;
}

void quantize(const float* HWY_RESTRICT llr, int count, float scale,
              int8_t* HWY_RESTRICT soft_bits) {
    const hn::CappedTag<float, 8> floats;
    const hn::RebindToSigned<decltype(floats)> words;
    const hn::Rebind<int8_t, decltype(floats)> bytes;
    const auto limit = hn::Set(floats, kMaxSoftBit);
    const auto rounder =
        hn::Set(floats, 0x1.8p23F); // a sum with it has the integer in its low bits
    for (int i = 0; i < count; i += static_cast<int>(hn::Lanes(floats))) {
        __builtin_prefetch(llr + i + 512); // a frame of floats is too large to be in the cache
        auto scaled = hn::Mul(hn::LoadU(floats, llr + i), hn::Set(floats, scale));
        scaled = hn::Clamp(hn::IfThenZeroElse(hn::IsNaN(scaled), scaled), hn::Neg(limit), limit);
        const auto rounded =
            hn::Sub(hn::BitCast(words, hn::Add(scaled, rounder)), hn::BitCast(words, rounder));
        hn::StoreU(hn::DemoteTo(bytes, rounded), bytes, soft_bits + i);
    }
}

void store_decisions(const Row* rows, int count, int stride, uint8_t* bits) {
    for (int group = 0; group < count; ++group, bits += stride) {
        const auto store = [&](Vec posteriors, ptrdiff_t lane) HWY_ATTR {
            hn::StoreU(hn::ShiftRight<7>(hn::BitCast(kUnsigned, posteriors)), kUnsigned,
                       bits + lane);
        };
        const Reader reader(rows[group], 0);
        for (ptrdiff_t vector = 0; vector < kCirculantSize / kWidth; ++vector)
            store(reader[vector], vector * kWidth);
        store(Reader(rows[group], kCirculantSize - kWidth)[0], kCirculantSize - kWidth);
    }
}

/*! The stored messages are clipped to what a posterior could take, so these are computed anew. */
void compute_check_to_var(const LdpcState& state, const Layer& layer,
                          int8_t (*messages)[kPaddedSize]) {
    const auto degree = static_cast<ptrdiff_t>(layer.edges.size());
    const int8_t* stored = state.messages == Messages::none ? state.no_messages : layer.messages;
    for (ptrdiff_t e = 0; e < degree; ++e) {
        const Reader reader(state.rows[layer.edges[e].group], layer.edges[e].shift);
        for (ptrdiff_t vector = 0; vector < kRowVectors; ++vector)
            hn::Store(hn::SaturatedSub(reader[vector],
                                       hn::Load(kTag, stored + message_index(vector, e, degree))),
                      kTag, messages[e] + vector * kWidth);
    }
    const bool is_first = &layer == state.layers.data();
    if (is_first) // the first check's first edge does not exist
        messages[0][0] = INT8_MAX;
    for (ptrdiff_t lane = 0; lane < kPaddedSize; lane += kWidth) {
        CheckNodes checks(hn::Load(kTag, messages[0] + lane), hn::Load(kTag, messages[1] + lane));
        for (ptrdiff_t e = 2; e < degree; ++e)
            checks.add(hn::Load(kTag, messages[e] + lane));
        const CheckToVariable check_to_var = checks.check_to_var();
        for (ptrdiff_t e = 0; e < degree; ++e)
            hn::Store(check_to_var.message(hn::Load(kTag, messages[e] + lane)), kTag,
                      messages[e] + lane);
    }
    if (is_first)
        messages[0][0] = 0;
}

void sum_check_to_var(LdpcState& state) {
    std::fill(state.extrinsics.begin(), state.extrinsics.end(), 0);
    alignas(64) int8_t messages[kMaxCheckDegree][kPaddedSize] = {};
    for (const Layer& layer : state.layers) {
        compute_check_to_var(state, layer, messages);
        for (size_t e = 0; e < layer.edges.size(); ++e) {
            int8_t twice[2 * kCirculantSize]; // any rotation is a plain slice of this
            std::memcpy(twice, messages[e], kCirculantSize);
            std::memcpy(twice + kCirculantSize, messages[e], kCirculantSize);
            const int8_t* by_bit = twice + kCirculantSize - layer.edges[e].shift;
            int16_t* sums = &state.extrinsics[size_t{kCirculantSize} * layer.edges[e].group];
            for (int bit = 0; bit < kCirculantSize; ++bit)
                sums[bit] = static_cast<int16_t>(sums[bit] + by_bit[bit]);
        }
    }
}

void narrow_group(const int16_t* HWY_RESTRICT extrinsics, int8_t* HWY_RESTRICT soft_bits) {
    for (int bit = 0; bit < kCirculantSize; ++bit)
        soft_bits[bit] =
            static_cast<int8_t>(std::clamp<int16_t>(extrinsics[bit], -kMaxSoftBit, kMaxSoftBit));
}

} // namespace

const LdpcLoops* loops() {
    static const LdpcLoops table{quantize, wrap_row,        update_layer,     unsatisfied_checks,
                                 erasures, store_decisions, sum_check_to_var, narrow_group};
    return &table;
}

} // namespace gr::ssbmd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::ssbmd {

HWY_EXPORT(loops);

const LdpcLoops& ldpc_loops() { return *HWY_DYNAMIC_DISPATCH(loops)(); }

} // namespace gr::ssbmd
#endif
