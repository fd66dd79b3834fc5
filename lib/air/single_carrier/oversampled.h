// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "air/common/sample.h"

namespace gr::ssbmd {

/*! A frame at two samples a symbol, behind the matched filter, with kPad symbols on each side. */
struct Oversampled {
    static constexpr int kPad = 64;

    int symbols() const { return static_cast<int>(samples.size()) / 2 - 2 * kPad; }
    /*! Sample 2 t + 1 lies half a symbol after symbol t. */
    Sample* from(int symbol) { return &samples[size_t{2} * (kPad + symbol)]; }
    const Sample* from(int symbol) const { return &samples[size_t{2} * (kPad + symbol)]; }
    void take_symbols(Samples& out) const {
        out.resize(symbols());
        for (int t = 0; t < symbols(); ++t)
            out[t] = *from(t);
    }

    Samples samples;
};

} // namespace gr::ssbmd
