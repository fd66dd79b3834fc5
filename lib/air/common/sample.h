// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <cfloat>
#include <cmath>
#include <complex>
#include <vector>

namespace gr::ssbmd {

using Sample = std::complex<float>;
using Samples = std::vector<Sample>;

/*! a * b, without the operator's care for infinities, which keeps loops from vectorising. */
inline Sample times(Sample a, Sample b) {
    return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
}

/*! |a|^2; std::norm may take a square root on the way. */
template <typename T>
T power_of(std::complex<T> a) {
    return a.real() * a.real() + a.imag() * a.imag();
}

/*! e^(2 pi j cycles) */
inline Sample phasor(double cycles) {
    return std::polar(1.F, static_cast<float>(2 * M_PI * (cycles - std::floor(cycles))));
}

inline double sinc(double x) { return x == 0 ? 1 : std::sin(M_PI * x) / (M_PI * x); }

inline double cycles_of(Sample a) { return std::arg(a) / (2 * M_PI); }

/*! Where a parabola through three equally spaced values peaks, from the middle one. */
inline double peak_offset(double before, double at, double after) {
    const double curvature = 2 * at - before - after;
    return curvature > 0 ? std::fmax(-1, std::fmin(1, (after - before) / (2 * curvature))) : 0;
}

/*! The median of \p values, which it reorders. There must be one. */
inline float median_of(std::vector<float>& values) {
    const auto middle = values.begin() + static_cast<ptrdiff_t>(values.size() / 2);
    std::nth_element(values.begin(), middle, values.end());
    return *middle;
}

inline float* as_floats(Sample* samples) { return reinterpret_cast<float*>(samples); }
inline const float* as_floats(const Sample* samples) {
    return reinterpret_cast<const float*>(samples);
}

/*! Holds I and Q to plus and minus \p limit. */
inline void limit_parts(Sample* samples, size_t count, float limit) {
    float* parts = as_floats(samples);
    for (size_t i = 0; limit < FLT_MAX && i < 2 * count; ++i)
        parts[i] = std::max(-limit, std::min(limit, parts[i]));
}

} // namespace gr::ssbmd
