// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// Sums over samples and work on each, in vector code. Outputs must not overlap other arguments.
// Single values go by reference: packing one into a register stalls the CPU.

#include "air/common/sample.h"

#include <array>

namespace gr::ssbmd {

/*! The sum of a[i] * conj(b[i]). */
Sample correlation(const Sample* a, const Sample* b, int count);

/*! out[k] = correlation(a + k, b, count) */
std::array<Sample, 4> four_correlations(const Sample* a, const Sample* b, int count);

inline float energy_of(const Sample* samples, int count) {
    return correlation(samples, samples, count).real();
}

struct MomentSums {
    Sample values;  //!< of x
    float energy;   //!< of |x|^2
    Sample squares; //!< of x^2
};
MomentSums moment_sums(const Sample* samples, int count);

/*! powers[k] = |the sum of values[i] * steps[i]^k|^2. It overwrites \p values. */
void periodogram(Sample* values, const Sample* steps, int count, std::vector<float>& powers);

/*! The value that sorting would put at \p rank. */
float order_statistic(const float* values, size_t count, size_t rank);

/*! There must be a value. */
inline float median_of(const std::vector<float>& values) {
    return order_statistic(values.data(), values.size(), values.size() / 2);
}

/*! out[i] = phasor(frequency * times[i]) */
void phasors(double frequency, const int* times, int count, Sample* out);

struct ErrorSums {
    float errors;    //!< of |e|^2
    float along;     //!< of Re(e conj(x))
    float reference; //!< of |x|^2
};
/*! Writes the errors e = y - x. */
ErrorSums take_errors(const Sample* y, const Sample* x, int count, Sample* errors);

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
/*! \p out may be \p in. */
void apply_affine(const Sample* in, const AffineMap& map, int count, Sample* out);

} // namespace gr::ssbmd
