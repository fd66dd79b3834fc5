// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ssbmd/kernels/soft_demapper.h>

#include "modulation/exact_llr.h"
#include "modulation/gaussian.h"
#include "modulation/noise_variance.h"
#include "support/require.h"

#include <utility>

namespace gr::ssbmd {

SoftDemapper::SoftDemapper(const Constellation& constellation, const SoftDemapperSettings& settings)
    : constellation_(constellation), settings_(settings),
      quantizer_(constellation, settings.quantizer_bits),
      cell_llrs_(static_cast<size_t>(constellation.coded_levels()) * quantizer_.cells()),
      cell_variances_(quantizer_.cells()) {
    require(settings.llr_limit > 0, "llr_limit is ", settings.llr_limit, "; it must be above 0");
    for (int i = 0; i < constellation.size(); ++i) {
        points_.push_back(static_cast<float>(constellation.point(i)));
        log_priors_.push_back(static_cast<float>(log_or_floor(constellation.probability(i))));
    }
}

SymbolModel SoftDemapper::model() const {
    return {constellation_.bit_levels(), points_.data(), log_priors_.data(),
            static_cast<float>(constellation_.power()), constellation_.coded_levels()};
}

void SoftDemapper::demap(const float* samples, int count, double noise_variance, float* llr) {
    const double variance = constellation_.power() * bounded_variance(noise_variance);
    if (quantizer_.bits() == 0) {
        exact_llrs({model(), static_cast<float>(0.5 / variance), nullptr, settings_.llr_limit,
                    sign_of(settings_.llr_sign)},
                   samples, count, llr);
        return;
    }
    const Quantizer quantizer = quantizer_;
    for (int cell = 0; cell < quantizer.cells(); ++cell)
        cell_llrs(cell, variance);
    const ptrdiff_t levels = constellation_.coded_levels();
    for (int i = 0; i < count; ++i) {
        const float* entry = &cell_llrs_[quantizer.cell(samples[i]) * levels];
        const bool finite = std::isfinite(samples[i]);
        for (ptrdiff_t level = 0; level < levels; ++level)
            llr[level * count + i] = finite ? entry[level] : 0;
    }
}

void SoftDemapper::demap_per_symbol(const float* samples, int count, const float* noise_variances,
                                    float* llr) {
    if (quantizer_.bits() == 0) {
        exact_llrs({model(), 0, noise_variances, settings_.llr_limit, sign_of(settings_.llr_sign)},
                   samples, count, llr);
        return;
    }
    const ptrdiff_t levels = constellation_.coded_levels();
    for (int i = 0; i < count; ++i) {
        const bool erased = erases(noise_variances[i]);
        const float* entry = cell_llrs(
            quantizer_.cell(samples[i]),
            erased ? HUGE_VAL : constellation_.power() * bounded_variance(noise_variances[i]));
        const bool has_llrs = erased || std::isfinite(samples[i]);
        for (ptrdiff_t level = 0; level < levels; ++level)
            llr[level * count + i] = has_llrs ? entry[level] : 0;
    }
}

const float* SoftDemapper::cell_llrs(int cell, double variance) {
    const int levels = constellation_.coded_levels();
    float* llrs = &cell_llrs_[static_cast<size_t>(cell) * levels];
    if (std::exchange(cell_variances_[cell], variance) == variance)
        return llrs;
    const double sigma = std::sqrt(variance);
    const double limit = settings_.llr_limit;
    double joint[Constellation::kMaxSize]; // ln P(x) P(Q|x)
    for (int i = 0; i < constellation_.size(); ++i) {
        joint[i] = log_priors_[i];
        if (std::isfinite(sigma))
            joint[i] += log_interval((quantizer_.edge(cell) - constellation_.point(i)) / sigma,
                                     (quantizer_.edge(cell + 1) - constellation_.point(i)) / sigma);
    }
    for (int level = 0; level < levels; ++level) {
        double sums[2] = {kLogOfZero, kLogOfZero};
        for (int i = 0; i < constellation_.size(); ++i) {
            double& sum = sums[constellation_.coded_label(i) >> (levels - 1 - level) & 1];
            sum = log_add(sum, joint[i]);
        }
        llrs[level] = sign_of(settings_.llr_sign) *
                      static_cast<float>(std::clamp(sums[0] - sums[1], -limit, limit));
    }
    return llrs;
}

} // namespace gr::ssbmd
