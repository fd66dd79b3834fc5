// SPDX-License-Identifier: GPL-3.0-or-later
#include "air/common/bit_metric_curve.h"

#include "support/decibel.h"

#include <gnuradio/ssbmd/kernels/soft_demapper.h>

#include <algorithm>
#include <cstring>
#include <map>
#include <mutex>

namespace gr::ssbmd {
namespace {

constexpr int kLowestDb = -20;
constexpr int kHighestDb = 45;
// The noise is integrated by the midpoint rule, over plus and minus 5 standard deviations.
constexpr int kNodes = 24;
constexpr double kNodeStep = 10.0 / kNodes;
/*!
 * In nats. Once the bits are all but certain, the curve goes on as 1 / SNR, so it can be inverted.
 */
constexpr double kEquivocationAtZeroDb = 1e-3;

// A float's upper bits count 32 steps an octave, and its lower bits the way to the next step.
constexpr int kFractionBits = 18;
constexpr float kLowestSnr = 0x1p-7F;
constexpr float kHighestSnr = 0x1p15F;

uint32_t place_of(float snr) {
    uint32_t bits[2];
    const float values[] = {std::min(std::max(kLowestSnr, snr), kHighestSnr), kLowestSnr};
    std::memcpy(bits, values, sizeof bits);
    return bits[0] - bits[1];
}

double snr_at(uint32_t step) {
    constexpr uint32_t kSteps = 1U << (23 - kFractionBits);
    return std::ldexp(kLowestSnr * (1 + static_cast<double>(step % kSteps) / kSteps),
                      static_cast<int>(step / kSteps));
}

} // namespace

BitMetricCurve::BitMetricCurve(const Mode& mode) {
    const Constellation points = mode.constellation();
    SoftDemapper demapper(points, {0, LlrSign::positive_is_zero, 40});
    const int half = points.size() / 2; // the rest are their mirror images
    const ptrdiff_t count = ptrdiff_t{half} * kNodes;
    const int levels = points.coded_levels();
    const auto node = [](ptrdiff_t i) {
        return (static_cast<double>(i % kNodes) + 0.5) * kNodeStep - kNodes * kNodeStep / 2;
    };
    std::vector<float> samples(count);
    std::vector<float> llrs(count * levels);
    for (int snr_db = kLowestDb; snr_db <= kHighestDb; ++snr_db) {
        const double variance = from_db(-snr_db);
        for (ptrdiff_t i = 0; i < count; ++i)
            samples[i] = static_cast<float>(points.point(static_cast<int>(i / kNodes)) +
                                            std::sqrt(variance) * node(i));
        demapper.demap(samples.data(), static_cast<int>(count), variance, llrs.data());
        double equivocation = kEquivocationAtZeroDb * variance;
        for (ptrdiff_t i = 0; i < count; ++i) {
            const auto point = static_cast<int>(i / kNodes);
            float surprise = 0;
            for (int level = 0; level < levels; ++level) {
                const float llr = llrs[level * count + i];
                surprise += std::log1p(std::exp(
                    (points.coded_label(point) >> (levels - 1 - level) & 1) != 0 ? llr : -llr));
            }
            equivocation += 2 * points.probability(point) * kNodeStep *
                            std::exp(-node(i) * node(i) / 2) / std::sqrt(2 * M_PI) * surprise;
        }
        const double ceiling =
            log_equivocations_.empty() ? HUGE_VAL : log_equivocations_.back() - 1e-9;
        log_equivocations_.push_back(std::min(std::log(equivocation), ceiling));
    }
    for (uint32_t step = 0; step <= (place_of(kHighestSnr) >> kFractionBits) + 1; ++step) {
        const double place =
            std::clamp(to_db(snr_at(step)) - kLowestDb, 0.0, kHighestDb - kLowestDb - 1e-3);
        const double* below = &log_equivocations_[static_cast<size_t>(place)];
        equivocations_.push_back(std::exp(below[0] + std::fmod(place, 1) * (below[1] - below[0])));
    }
}

const BitMetricCurve& BitMetricCurve::of(const Mode& mode) {
    static std::mutex mutex;
    static std::map<std::vector<int>, BitMetricCurve> curves;
    const std::lock_guard lock(mutex);
    const auto found = curves.find(mode.fingerprint());
    return found != curves.end()
               ? found->second
               : curves.emplace(mode.fingerprint(), BitMetricCurve(mode)).first->second;
}

double BitMetricCurve::effective_db(const std::vector<float>& snrs) const {
    const std::vector<double>& table = log_equivocations_;
    double sum = 0;
    for (const float snr : snrs) {
        const uint32_t place = place_of(snr);
        const double* below = &equivocations_[place >> kFractionBits];
        const double fraction =
            static_cast<double>(place % (1U << kFractionBits)) / (1U << kFractionBits);
        sum += below[0] + fraction * (below[1] - below[0]);
    }
    const double mean = std::log(sum / static_cast<double>(snrs.size()));
    const auto above = std::lower_bound(table.begin() + 1, table.end() - 1, mean, std::greater<>());
    return kLowestDb + static_cast<double>(above - table.begin()) -
           (mean - *above) / (above[-1] - *above);
}

} // namespace gr::ssbmd
