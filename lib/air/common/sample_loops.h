// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// Work on each sample, in vector code. Outputs must not overlap other arguments.
// Single values go by reference: packing one into a register stalls the CPU.

#include "air/common/sample.h"

namespace gr::ssbmd {

/*! out[i] = phasor(frequency * times[i]) */
void phasors(double frequency, const int* times, int count, Sample* out);

/*! out[i] = in[i] * first * factors[i]. \p out may be \p in. */
void multiply(const Sample* in, const Sample& first, const Sample* factors, int count, Sample* out);

/*! samples[i] += factor * terms[i] */
void add_multiple(Sample* samples, const Sample& factor, const Sample* terms, int count);

/*! out[i] = in[i] * (first + i * slope) */
void multiply_by_line(const Sample* in, const Sample& first, const Sample& slope, int count,
                      Sample* out);

/*! out[i] = (in[i] - shift) / |in[i] - shift|, or 0 */
void unit_phasors(const Sample* in, const Sample& shift, int count, Sample* out);

/*! A copy with 0 for each part that is not within plus and minus \p limit. */
void copy_within(const Sample* in, float limit, size_t count, Sample* out);

/*! out = matrix * (in - shift), on I and Q as a vector. It undoes DC, IQ imbalance and gain. */
struct AffineMap {
    Sample shift;
    float matrix[2][2];
};
/*! out[i] = map(in[i]) * factors[i]. \p out may be \p in. */
void apply_affine(const Sample* in, const AffineMap& map, const Sample* factors, int count,
                  Sample* out);

} // namespace gr::ssbmd
