// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// The inner loops of the striped matcher: sixteen urns, drawn from side by side.

#include "shaping/bit_interval.h"

#include <array>

namespace gr::ssbmd {

constexpr int kStripes = 16;
constexpr int kMaxStripedKinds = 32;
/*! All intervals are refilled once one of them is narrower than this. */
constexpr double kMinStripeRange = 0x1p32;

template <typename T>
using PerStripe = std::array<T, kStripes>;

/*! The symbols that are still to come. */
struct alignas(64) Urns {
    Urns(int kinds, int length) : kinds(kinds), length(length), reciprocals(length / kStripes + 2) {
        for (size_t i = 1; i < reciprocals.size(); ++i)
            reciprocals[i] = 1 / static_cast<double>(i);
    }

    /*! up_to[i][stripe] counts those of the kinds 0 to i. That of the last kind is not kept up. */
    std::array<PerStripe<double>, kMaxStripedKinds> up_to{};
    int kinds;
    int length; //!< of the block, whose symbol i belongs to stripe i mod 16
    std::vector<double> reciprocals;
};

/*! Draws the whole rows of 16 symbols. */
void draw_stripes(Urns& urns, PerStripe<bit_interval::Reader>& readers, uint8_t* symbols);

/*! Takes the same symbols out of the urns, which must hold them, and narrows the intervals. */
void take_stripes(Urns& urns, PerStripe<bit_interval::Writer>& writers, const uint8_t* symbols);

/*! Adds to counts[i][stripe] how many symbols of the kinds 0 to i the stripe has in \p rows rows.
 */
void count_stripes(const uint8_t* symbols, int rows, int kinds, PerStripe<int>* counts);

} // namespace gr::ssbmd
