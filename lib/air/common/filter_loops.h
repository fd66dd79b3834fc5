// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "air/common/sample.h"

namespace gr::ssbmd {

struct Tap {
    int offset;
    float weight;
};

/*! out[i] is the sum of weight * in[i + offset] over the taps. */
void weighted_sum(const Sample* in, const std::vector<Tap>& taps, int count, Sample* out);

/*! The same for taps at the offsets 0, 1, 2, ..., which is three times as fast. */
void dense_sum(const Sample* in, const std::vector<float>& weights, int count, Sample* out);

/*! out[i * rows + row] = in[row * count + i] */
void interleave_rows(const Sample* in, int rows, int count, Sample* out);

/*! Rows of real taps, each twice (for I and Q), for times between two samples. */
struct FilterBank {
    static constexpr int kTapMultiple = 8;

    const float* taps;
    int length; //!< taps in a row, a multiple of kTapMultiple
    int phase_bits;
};

/*! out[i] is the row for the fraction of start + i * step, applied from its whole part on. */
void resample(const Sample* in, const FilterBank& bank, double start, double step, int count,
              Sample* out);

/*! The same for two banks of one shape, which is quicker than one after the other. */
void resample_twice(const Sample* in, const FilterBank (&banks)[2], double start, double step,
                    int count, Sample* const (&outs)[2]);

} // namespace gr::ssbmd
