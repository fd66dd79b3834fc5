// SPDX-License-Identifier: GPL-3.0-or-later
#include "air/single_carrier/turn_correlator.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "air/single_carrier/turn_correlator.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::ssbmd::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

// Arrays of 16 bits hold I and Q in turn, so a symbol has four entries.

void take_turns(const Sample* HWY_RESTRICT phases, float scale, ptrdiff_t count,
                int16_t* HWY_RESTRICT turns) {
    const float* x = as_floats(phases);
    for (ptrdiff_t i = 0; i < 2 * count; i += 2) {
        const Sample turn = scale * times({x[i + 4], x[i + 5]}, {x[i], -x[i + 1]});
        turns[i] = static_cast<int16_t>(static_cast<int32_t>(turn.real()));
        turns[i + 1] = static_cast<int16_t>(static_cast<int32_t>(turn.imag()));
    }
}

void add_triples(const int16_t* turns, ptrdiff_t entries, ptrdiff_t pitch, int16_t* triples) {
    const hn::CappedTag<int16_t, 32> d;
    for (ptrdiff_t i = 0; i < entries; i += hn::MaxLanes(d)) {
        const auto a = hn::LoadU(d, turns + i);
        const auto b = hn::LoadU(d, turns + i + 4);
        const auto c = hn::LoadU(d, turns + i + 8);
        hn::StoreU(hn::Add(hn::Add(a, b), c), d, triples + i);
        hn::StoreU(hn::Sub(hn::Add(a, b), c), d, triples + i + pitch);
        hn::StoreU(hn::Add(hn::Sub(a, b), c), d, triples + i + 2 * pitch);
        hn::StoreU(hn::Sub(hn::Sub(a, b), c), d, triples + i + 3 * pitch);
    }
}

/*! \return the largest power */
int32_t add_terms(const int16_t* triples, const std::vector<int>& added,
                  const std::vector<int>& subtracted, ptrdiff_t entries, int16_t* out) {
    const hn::CappedTag<int16_t, 32> d;
    constexpr ptrdiff_t kLanes = hn::MaxLanes(d);
    constexpr ptrdiff_t kVectors = 4;
    for (ptrdiff_t i = 0; i < entries; i += kVectors * kLanes) {
        hn::Vec<decltype(d)> sums[kVectors];
        for (auto& sum : sums)
            sum = hn::Zero(d);
        for (const int place : added)
            for (ptrdiff_t v = 0; v < kVectors; ++v)
                sums[v] = hn::Add(sums[v], hn::LoadU(d, triples + i + place + v * kLanes));
        for (const int place : subtracted)
            for (ptrdiff_t v = 0; v < kVectors; ++v)
                sums[v] = hn::Sub(sums[v], hn::LoadU(d, triples + i + place + v * kLanes));
        for (ptrdiff_t v = 0; v < kVectors; ++v)
            hn::StoreU(sums[v], d, out + i + v * kLanes);
    }
    int32_t most = 0;
    for (ptrdiff_t i = 0; i < entries; i += 2)
        most = std::max(most, out[i] * out[i] + out[i + 1] * out[i + 1]);
    return most;
}

} // namespace gr::ssbmd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::ssbmd {
namespace {

constexpr int turns_for(int positions) { return positions + 2 * (kOpeningSymbols - 2); }
/*! The loops run on to the end of their last round. */
constexpr int kSpareEntries = 136;
constexpr int kPitch =
    (2 * turns_for(TurnCorrelator::kMostPositions) + kSpareEntries + 31) / 32 * 32;

} // namespace

HWY_EXPORT(take_turns);
HWY_EXPORT(add_triples);
HWY_EXPORT(add_terms);

TurnCorrelator::TurnCorrelator() : turns_(kPitch), triples_(size_t{4} * kPitch), sums_(kPitch) {
    const auto turns_left = [](int i) {
        return times(preamble()[i + 1], std::conj(preamble()[i])).imag() > 0;
    };
    for (const int half : {0, kHalfPreamble})
        for (int i = half; i < half + kHalfPreamble - 1; i += 3) {
            const int signs = (turns_left(i + 1) != turns_left(i) ? 2 : 0) +
                              (turns_left(i + 2) != turns_left(i) ? 1 : 0);
            (turns_left(i) ? added_ : subtracted_)
                .push_back(signs * kPitch + 4 * preamble_position(i));
        }
}

float TurnCorrelator::correlate(const Sample* phases, int positions) {
    const ptrdiff_t turns = turns_for(positions);
    HWY_DYNAMIC_DISPATCH(take_turns)(phases, kScale, turns, turns_.data());
    HWY_DYNAMIC_DISPATCH(add_triples)(turns_.data(), 2 * turns, kPitch, triples_.data());
    const int32_t most = HWY_DYNAMIC_DISPATCH(add_terms)(triples_.data(), added_, subtracted_,
                                                         ptrdiff_t{2} * positions, sums_.data());
    return static_cast<float>(most) / (kScale * kScale);
}

} // namespace gr::ssbmd
#endif
