// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "air/common/sample.h"
#include "check.h"

#include <random>

namespace gr::ssbmd {

/*! Seeded complex Gaussian noise. */
inline Samples gaussian(size_t count, double variance, unsigned seed) {
    std::mt19937 random(seed);
    std::normal_distribution<float> normal(0, static_cast<float>(std::sqrt(variance / 2)));
    Samples samples(count);
    std::generate_n(as_floats(samples.data()), 2 * count, [&] { return normal(random); });
    return samples;
}

inline Samples operator+(Samples a, const Samples& b) {
    std::transform(a.begin(), a.end(), b.begin(), a.begin(), std::plus<>());
    return a;
}

inline double mean_squared_difference(const Samples& a, const Samples& b) {
    double sum = 0;
    for (size_t i = 0; i < a.size(); ++i)
        sum += power_of(a[i] - b[i]);
    return sum / static_cast<double>(a.size());
}

inline void check_near(double value, double expected, double tolerance, const char* what) {
    if (!(std::abs(value - expected) <= tolerance))
        std::fprintf(stderr, "%g is not %g +- %g\n", value, expected, tolerance);
    check(std::abs(value - expected) <= tolerance, what);
}

} // namespace gr::ssbmd
