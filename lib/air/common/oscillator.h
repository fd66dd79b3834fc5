// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "air/common/sample_loops.h"

#include <algorithm>
#include <array>

namespace gr::ssbmd {

/*! Shifts samples in frequency. Its phase runs on from call to call, and does not decay. */
class Oscillator {
public:
    explicit Oscillator(double cycles_per_sample, double phase_cycles = 0);

    void set_phase(double cycles) { phase_ = cycles; }
    void mix(Sample* samples, size_t count);
    /*! Mixes what \p map makes of the input, in one pass. \p out may be \p in. */
    void mix(const Sample* in, const AffineMap& map, size_t count, Sample* out);
    /*! Adds its own samples, at this size. */
    void add(const Sample& size, Sample* samples, size_t count);

private:
    static constexpr int kChunk = 256;

    template <typename Work>
    void in_chunks(Sample* samples, size_t count, const Work& work);

    double frequency_;
    double phase_;
    std::array<Sample, kChunk> within_{};
};

} // namespace gr::ssbmd
