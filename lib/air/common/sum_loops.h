// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// Sums and other statistics of samples, in vector code.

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

/*!
 * powers[k] = |the sum of values[i] * steps[i]^k|^2, for steps of size 1.
 * It overwrites \p values.
 */
void periodogram(Sample* values, const Sample* steps, int count, std::vector<float>& powers);

/*! The value that sorting would put at \p rank. */
float order_statistic(const float* values, size_t count, size_t rank);

/*! There must be a value. */
inline float median_of(const std::vector<float>& values) {
    return order_statistic(values.data(), values.size(), values.size() / 2);
}

/*! Of the errors e, and of q = e conj(x). */
struct ErrorSums {
    float errors;     //!< of |e|^2
    float along;      //!< of Re q
    float reference;  //!< of |x|^2
    float radial;     //!< of (Re q)^2
    float tangential; //!< of (Im q)^2
};
/*! Writes the errors e = scale * y - x. */
ErrorSums take_errors(const Sample* y, float scale, const Sample* x, int count, Sample* errors);

} // namespace gr::ssbmd
