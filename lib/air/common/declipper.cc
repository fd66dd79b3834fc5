// SPDX-License-Identifier: GPL-3.0-or-later
#include "air/common/declipper.h"

namespace gr::ssbmd {
namespace {

constexpr float kRailTolerance = 1e-4F;
/*! With fewer values at an extreme there is no rail, and with a greater share no Gaussian. */
constexpr int kLeastOnRail = 8;
constexpr double kMostOnRail = 0.35;

/*! The t at which a standard Gaussian's tail has this probability. */
double tail_start(double probability) {
    double low = 0;
    double high = 8;
    while (high - low > 1e-3)
        (std::erfc((low + high) / 2 * M_SQRT1_2) / 2 > probability ? low : high) = (low + high) / 2;
    return low;
}

void declip_rail(Samples& samples, int part, float sign, std::vector<Clipped>& clipped) {
    float* values = as_floats(samples.data()) + part;
    const size_t size = samples.size();
    float rail = 0;
    for (size_t i = 0; i < size; ++i)
        rail = std::max(rail, sign * values[2 * i]);
    const float least = rail * (1 - kRailTolerance);
    int count = 0;
    for (size_t i = 0; i < size; ++i)
        count += sign * values[2 * i] >= least ? 1 : 0;
    const double share = count / static_cast<double>(size);
    if (count < kLeastOnRail || share > kMostOnRail)
        return;

    // Beyond t, a standard Gaussian has the mean m = pdf(t) / share and the variance 1 + t m - m^2.
    const double t = tail_start(share);
    const double mean = std::exp(-t * t / 2) / std::sqrt(2 * M_PI) / share;
    const double sigma = rail / t;
    const auto deviation =
        static_cast<float>(sigma * std::sqrt(std::max(1 + t * mean - mean * mean, 0.0)));
    for (size_t i = 0; i < size; ++i)
        if (sign * values[2 * i] >= least) {
            values[2 * i] = sign * static_cast<float>(sigma * mean);
            clipped.push_back(
                {static_cast<int>(i), part == 0 ? Sample(deviation, 0) : Sample(0, deviation)});
        }
}

} // namespace

void declip(Samples& samples, std::vector<Clipped>& clipped) {
    clipped.clear();
    for (const int part : {0, 1})
        for (const float sign : {1.F, -1.F})
            declip_rail(samples, part, sign, clipped);
}

} // namespace gr::ssbmd
