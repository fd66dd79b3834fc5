// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "air/common/sample.h"
#include "support/fifo.h"

#include <cstdint>

namespace gr::ssbmd {

/*! The latest samples, by their number in the stream. */
struct History {
    int64_t end() const { return start + static_cast<int64_t>(samples.size()); }
    const Sample* at(int64_t sample) const { return samples.data() + (sample - start); }
    void drop_before(int64_t sample) {
        samples.drop(std::max<int64_t>(sample - start, 0));
        start = std::max(start, sample);
    }

    Fifo<Sample> samples;
    int64_t start = 0;
};

} // namespace gr::ssbmd
