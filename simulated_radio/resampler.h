// SPDX-License-Identifier: GPL-3.0-or-later
//
// A low-pass filter that gives its output at any position between the input's samples.
#pragma once

#include "samples.h"

#include <volk/volk_alloc.hh>

namespace simulated_radio {

class Resampler {
public:
    /// `width` lies between the two -6 dB points, in cycles an input sample. The response is flat
    /// over 3/4 of it, and down by 55 dB beyond 5/4.
    explicit Resampler(double width);

    /// Output k is at position `start + k * step`, and needs `reach()` inputs to either side.
    void run(const Sample* input, double start, double step, int64_t count, Sample* output) const;
    int64_t reach() const { return taps_ / 2 + 1; }

private:
    int64_t taps_;
    int64_t phases_;
    volk::vector<float> bank_;
};

} // namespace simulated_radio
