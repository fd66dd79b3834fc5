// SPDX-License-Identifier: GPL-3.0-or-later
//
// Plain loops that the compiler vectorises for each instruction set.

#include "modulation/coset_mapper.h"

#include "modulation/noise_variance.h"

#include <algorithm>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "modulation/coset_mapper.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::ssbmd::HWY_NAMESPACE {

void write_all_g0(const uint8_t* HWY_RESTRICT amplitudes, int count, uint8_t* HWY_RESTRICT g0) {
    for (int i = 0; i < count; ++i)
        g0[i] = (amplitudes[i] ^ amplitudes[i] >> 1) & 1;
}

void map_cosets(const uint8_t* HWY_RESTRICT amplitudes, const uint8_t* HWY_RESTRICT g1, int count,
                float scale, float* HWY_RESTRICT symbols) {
    for (int i = 0; i < count; ++i) {
        const int size = 2 * amplitudes[i] + 1;
        const bool negative = ((amplitudes[i] >> 1 ^ g1[i]) & 1) != 0;
        symbols[i] = static_cast<float>(negative ? -size : size) * scale;
    }
}

/*!
 * Positions count points from the middle: +1, +3, ... are 0, 1, ... and -1, -3, ... are -1, -2, ...
 * With P(x) ~ exp(-nu x^2), P(x|y) is a Gaussian around y / (1 + 2 nu sigma^2).
 * \param shrinking 2 nu sigma^2 for a relative variance of 1
 */
void decide_cosets(const Observation& observation, const uint8_t* HWY_RESTRICT codeword, int count,
                   double scale, double shrinking, int used_amplitudes,
                   uint8_t* HWY_RESTRICT amplitudes) {
    constexpr int kChunk = 512;
    constexpr int kCosets = Constellation::kCosets;
    constexpr int kOffset = Constellation::kMaxSize; // makes truncation a floor
    const auto per_unit = static_cast<float>(0.5 / scale);
    const auto slope = static_cast<float>(shrinking);
    const auto common_gain = static_cast<float>(
        per_unit / (1 + shrinking * bounded_variance(observation.noise_variance)));
    // From within this reach of the middle, the nearest point of every coset is one that occurs.
    const auto reach = static_cast<float>(used_amplitudes) - kCosets / 2.F;
    float gains[kChunk];
    std::fill_n(gains, kChunk, common_gain);
    for (int start = 0; start < count; start += kChunk) {
        const int length = std::min(kChunk, count - start);
        if (observation.noise_variances != nullptr)
            for (int i = 0; i < length; ++i) {
                const float variance = observation.noise_variances[start + i];
                const float gain = per_unit / (1 + slope * variance);
                gains[i] =
                    (static_cast<int>(variance >= 0) & static_cast<int>(variance <= FLT_MAX)) != 0
                        ? gain
                        : 0;
            }
        const float* samples = observation.samples + start;
        const uint8_t* g0 = codeword + start;
        const uint8_t* g1 = g0 + count;
        for (int i = 0; i < length; ++i) {
            const float sample = std::abs(samples[i]) <= FLT_MAX ? samples[i] : 0;
            const float mean = std::min(std::max(sample * gains[i], -reach), reach);
            // The four nearest points end with this one, and one of them is in the coset.
            const int last = static_cast<int>(mean + (kOffset + kCosets / 2.F - 0.5F)) - kOffset;
            const int coset = 2 * g1[i] + (g1[i] ^ g0[i]);
            const int position = last - ((last - coset) & (kCosets - 1));
            amplitudes[start + i] = static_cast<uint8_t>(position < 0 ? -1 - position : position);
        }
    }
}

} // namespace gr::ssbmd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::ssbmd {
namespace {

/*! nu = -cov(x^2, ln P(x)) / var(x^2): the least-squares fit under P(x), but not negative. */
double fit_steepness(const Constellation& constellation) {
    double covariance = 0;
    double variance = 0;
    for (int i = 0; i < constellation.size(); ++i)
        if (const double probability = constellation.probability(i); probability > 0) {
            const double excess = std::pow(constellation.point(i), 2) - constellation.power();
            covariance += probability * excess * std::log(probability);
            variance += probability * excess * excess;
        }
    constexpr double kLeastVariance = 1e-12; // a single amplitude has none
    return std::max(-covariance / std::max(variance, kLeastVariance), 0.0);
}

int count_used_amplitudes(const Constellation& constellation) {
    int count = constellation.size() / 2;
    while (count > Constellation::kCosets / 2 &&
           constellation.amplitude_distribution()[count - 1] == 0)
        --count;
    return count;
}

} // namespace

HWY_EXPORT(write_all_g0);
HWY_EXPORT(map_cosets);
HWY_EXPORT(decide_cosets);

CosetMapper::CosetMapper(const Constellation& constellation)
    : constellation_(constellation), steepness_(fit_steepness(constellation)),
      amplitudes_(count_used_amplitudes(constellation)) {}

void CosetMapper::write_g0(const uint8_t* amplitudes, int count, uint8_t* g0) {
    HWY_DYNAMIC_DISPATCH(write_all_g0)(amplitudes, count, g0);
}

void CosetMapper::map(const uint8_t* amplitudes, const uint8_t* g1, int count,
                      float* symbols) const {
    const auto map_all = HWY_DYNAMIC_DISPATCH(map_cosets);
    map_all(amplitudes, g1, count, static_cast<float>(constellation_.scale()), symbols);
}

void CosetMapper::decide(const Observation& observation, const uint8_t* codeword, int count,
                         uint8_t* amplitudes) const {
    const auto decide_all = HWY_DYNAMIC_DISPATCH(decide_cosets);
    decide_all(observation, codeword, count, constellation_.scale(),
               2 * steepness_ * constellation_.power(), amplitudes_, amplitudes);
}

} // namespace gr::ssbmd
#endif
