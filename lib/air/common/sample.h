// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/aligned.h"

#include <algorithm>
#include <cfloat>
#include <cmath>
#include <complex>
#include <cstring>

namespace gr::ssbmd {

using Sample = std::complex<float>;
using Samples = AlignedVector<Sample>;

/*! a * b, without the operator's care for infinities, which keeps loops from vectorising. */
template <typename T = float>
std::complex<T> times(std::complex<T> a, std::complex<T> b) {
    return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
}

/*! |a|^2; std::norm may take a square root on the way. */
template <typename T>
T power_of(std::complex<T> a) {
    return a.real() * a.real() + a.imag() * a.imag();
}

/*! e^(2 pi j cycles), to 4e-7. It has no call and no branch, so that loops over it vectorise. */
[[gnu::always_inline]] inline Sample phasor(double cycles) {
    constexpr double kRounder = 0x1.8p52; // adding it drops the fraction
    const auto x = static_cast<float>(M_PI * (cycles - ((cycles + kRounder) - kRounder)));
    // The Taylor series at half of the angle, which the square then doubles.
    const float q = x * x;
    float sine = 1;
    float cosine = 1 - q * (1.F / (11 * 12));
#pragma GCC unroll 5
    for (int n = 10; n > 0; n -= 2) {
        sine = 1 - sine * (q * (1 / static_cast<float>(n * (n + 1))));
        cosine = 1 - cosine * (q * (1 / static_cast<float>(n * (n - 1))));
    }
    sine *= x;
    return {cosine * cosine - sine * sine, 2 * sine * cosine};
}

inline double sinc(double x) { return x == 0 ? 1 : std::sin(M_PI * x) / (M_PI * x); }

inline double cycles_of(Sample a) { return std::arg(a) / (2 * M_PI); }

/*! Where a parabola through three equally spaced values peaks, from the middle one. */
inline double peak_offset(double before, double at, double after) {
    const double curvature = 2 * at - before - after;
    return curvature > 0 ? std::fmax(-1, std::fmin(1, (after - before) / (2 * curvature))) : 0;
}

inline float* as_floats(Sample* samples) { return reinterpret_cast<float*>(samples); }
inline const float* as_floats(const Sample* samples) {
    return reinterpret_cast<const float*>(samples);
}

/*! out[i] = in[places[i]] */
inline void gather(const Sample* in, const std::vector<int>& places, Sample* out) {
    for (const int place : places) // as one word; the compiler would move the parts one by one
        std::memcpy(as_floats(out++), as_floats(in + place), sizeof(Sample));
}

/*! Holds I and Q to plus and minus \p limit. */
inline void limit_parts(Sample* samples, size_t count, float limit) {
    float* parts = as_floats(samples);
    for (size_t i = 0; limit < FLT_MAX && i < 2 * count; ++i)
        parts[i] = std::max(-limit, std::min(limit, parts[i]));
}

} // namespace gr::ssbmd
