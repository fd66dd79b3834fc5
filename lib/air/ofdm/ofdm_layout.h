// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ssbmd/air.h>

#include "air/frame/header_code.h"

namespace gr::ssbmd {

// Where the cells of an OFDM frame lie; docs/ofdm-format.md specifies it. Times are in symbol
// periods.

/*!
 * Subcarrier k, from -512 to 511, lies k / 1024 symbol rates from the carrier, at index k + 512.
 */
constexpr int kSubcarriers = kOfdmSubcarriers;
constexpr int kCentre = kSubcarriers / 2;
constexpr int kGuard = 96;
/*!
 * Each OFDM symbol fades in over this much of its guard, and out over as much of the next one's.
 */
constexpr int kTaper = 16;
/*!
 * The receiver's window starts this much early, for paths that come before the one that it found.
 */
constexpr int kEarly = 8;

/*! Between transmitter and receiver. */
constexpr double kMostClockOffset = 600e-6;

// The preamble repeats itself, and has the header on every second of its subcarriers.
constexpr int kPreamblePeriod = 256;
constexpr int kPreambleStride = kSubcarriers / kPreamblePeriod;
constexpr int kPreambleGuard = 224;
constexpr int kPreambleLength = kPreambleGuard + 2 * kPreamblePeriod;

/*!
 * The highest subcarrier has no partner, and those at the centre meet a receiver's DC and spurs.
 */
constexpr bool is_used(int index) {
    return index > 0 && (index < kCentre - 2 || index > kCentre + 2);
}

/*! Entry m is for subcarrier index 4 m: a pilot for even m, or 0 if that is unused or m is odd. */
const Samples& preamble_pilots();
/*! The same with the header's symbols at odd m. */
void write_preamble(const Header& header, Sample* cells);

struct OfdmLayout {
    /*! A period of an OFDM symbol, and so a row of the grid. The preamble has two. */
    struct Row {
        int start; //!< behind its guard
        int size;  //!< the period, and 1024 over the step between its subcarriers
        int cells;
    };
    static constexpr int kPreambleRows = 2;

    explicit OfdmLayout(const Mode& mode);
    static std::vector<Row> rows_for(const Mode& mode);
    static int length_of(const std::vector<Row>& rows) {
        return rows.back().start + rows.back().size;
    }

    std::vector<Row> rows;
    // Places in the grid: row * kSubcarriers + index.
    std::vector<int> data_places; //!< of each data symbol in turn
    std::vector<int> pilot_places;
    Samples pilots;
};

} // namespace gr::ssbmd
