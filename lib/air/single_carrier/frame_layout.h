// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// Where the symbols of a radio frame lie, and the values of the fixed ones.

#include <gnuradio/ssbmd/air.h>

#include "air/common/front_end.h"
#include "air/common/pulse.h"
#include "air/frame/header_code.h"

#include <algorithm>

namespace gr::ssbmd {

// The header lies between the preamble's halves, so its phase is interpolated, not predicted.
constexpr int kHalfPreamble = 64;
constexpr int kOpeningSymbols = 2 * kHalfPreamble + kHeaderSymbols;
constexpr int kDataPerPilot = 50;

/*! The position in the frame of symbol \p index of the preamble. */
constexpr int preamble_position(int index) {
    return index < kHalfPreamble ? index : index + kHeaderSymbols;
}

/*! The 128 symbols of the preamble: pi/2-BPSK. */
const Samples& preamble();
/*! Their positions in the frame. */
const std::vector<int>& preamble_positions();
/*! Takes the modulation off the preamble in \p opening, which has \p stride samples a symbol. */
void strip_preamble(const Sample* opening, ptrdiff_t stride, Samples& stripped);
/*! As many pilots as the longest frame has. */
const Samples& pilots();

struct FrameLayout {
    explicit FrameLayout(const Mode& mode) : data_symbols(mode.symbols() / 2) {}

    /*! The data comes in runs of up to kDataPerPilot symbols, each followed by a pilot. */
    int runs() const { return (data_symbols + kDataPerPilot - 1) / kDataPerPilot; }
    static int run_position(int run) { return kOpeningSymbols + run * (kDataPerPilot + 1); }
    int run_length(int run) const {
        return std::min(kDataPerPilot, data_symbols - run * kDataPerPilot);
    }
    int pilot_position(int run) const { return run_position(run) + run_length(run); }
    int symbols() const { return kOpeningSymbols + data_symbols + runs(); }

    /*! Copies a value for each data symbol to its place in a frame. */
    template <typename T>
    void place_data(const T* data, T* frame) const {
        for (int run = 0; run < runs(); ++run)
            std::copy_n(data + ptrdiff_t{kDataPerPilot} * run, run_length(run),
                        frame + run_position(run));
    }
    /*! The reverse. */
    template <typename T>
    void take_data(const T* frame, T* data) const {
        for (int run = 0; run < runs(); ++run)
            data = std::copy_n(frame + run_position(run), run_length(run), data);
    }

    int data_symbols;
};

/*!
 * The part of a frame that shows the front end's faults. The preamble is left out: a quarter of the
 * symbol rate off centre, it looks like an IQ image.
 */
inline Stretch behind_opening(const Sample* samples, int size, double start, const Pulse& pulse,
                              const FrameLayout& layout) {
    return {samples, size, static_cast<int>(start) + pulse.samples(kOpeningSymbols),
            pulse.samples(layout.symbols() - kOpeningSymbols)};
}

} // namespace gr::ssbmd
