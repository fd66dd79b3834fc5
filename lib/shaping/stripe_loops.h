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

/*! The urns: [i][stripe] counts the symbols of the kinds 0 to i that are still to come. */
template <typename T>
using UpTo = std::array<PerStripe<T>, kMaxStripedKinds>;

/*! A block whose symbol i is in row i / 16 of stripe i mod 16. */
struct StripedBlock {
    StripedBlock(int kinds, int length)
        : kinds(kinds), rows(length / kStripes), longer(length % kStripes), reciprocals(rows + 2) {
        for (size_t i = 1; i < reciprocals.size(); ++i)
            reciprocals[i] = 1 / static_cast<double>(i);
    }

    int kinds;
    int rows;   //!< the whole ones
    int longer; //!< how many stripes have one more symbol
    std::vector<double> reciprocals;
};

/*! The urn's counts that bound each symbol of a row: without its own kind, and with it. */
struct RowPlaces {
    PerStripe<int16_t> below;
    PerStripe<int16_t> up_to;
};

/*! Draws the symbols of the whole rows. It leaves the count of the last kind as it was. */
void draw_stripes(const StripedBlock& block, UpTo<double>& urns,
                  PerStripe<bit_interval::Reader>& readers, uint8_t* symbols);

/*! Puts the whole rows back into \p urns, the last first, and notes their \p places. */
void place_stripes(const StripedBlock& block, const uint8_t* symbols, UpTo<int16_t>& urns,
                   RowPlaces* places);

/*! Narrows the intervals as draw_stripes() did for the symbols with these \p places. */
void take_stripes(const StripedBlock& block, const RowPlaces* places,
                  PerStripe<bit_interval::Writer>& writers);

} // namespace gr::ssbmd
