// SPDX-License-Identifier: GPL-3.0-or-later
//
// A symbol carries about the lesser of the capacity C = ln(1 + SNR) / 2 and its entropy H. A smooth
// minimum can be inverted: I = H - ln(1 + exp(4 (H - C))) / 4, where exp(4 (H - C)) is
// exp(4 H) / (1 + SNR)^2. The 4 makes H - I a quarter of a bit at C = H, as it is for ASK.

#include "modulation/effective_variance.h"

#include "modulation/noise_variance.h"

#include <cmath>

namespace gr::ssbmd {
namespace {

/*! The factors that share a logarithm. Each is at most 1 + 64^4, so a double holds the product. */
constexpr int kFactors = 16;

double entropy_nats(const Constellation& constellation) {
    double entropy = 0;
    for (int i = 0; i < constellation.size(); ++i)
        if (const double probability = constellation.probability(i); probability > 0)
            entropy -= probability * std::log(probability);
    return entropy;
}

} // namespace

double effective_variance(const Constellation& constellation, const float* samples,
                          const float* noise_variances, int count) {
    const double scale = std::exp(4 * entropy_nats(constellation));
    double loss = 0; // the sum of 4 (H - I)
    for (int start = 0; start < count; start += kFactors) {
        double excess = 0; // the product less 1, which stays exact at high SNR
        for (int i = start; i < std::min(start + kFactors, count); ++i) {
            const double variance = erases(noise_variances[i]) || !std::isfinite(samples[i])
                                        ? kMaxNoiseVariance
                                        : bounded_variance(noise_variances[i]);
            const double noise_share = variance / (1 + variance); // 1 / (1 + SNR)
            const double term = scale * noise_share * noise_share;
            excess = excess * (1 + term) + term;
        }
        loss += std::log1p(excess);
    }
    const double snr = std::sqrt(scale / std::expm1(loss / count)) - 1;
    return bounded_variance(1 / std::max(snr, 1 / kMaxNoiseVariance));
}

} // namespace gr::ssbmd
