// SPDX-License-Identifier: GPL-3.0-or-later
#include "air/timing_estimator.h"

#include "air/frame_layout.h"

namespace gr::ssbmd {
namespace {

constexpr int kSegmentSymbols = 128;

/*! At a whole number of samples a symbol, the filters are only applied on samples. */
int phase_bits(const Pulse& pulse) { return pulse.has_whole_sps() ? 0 : pulse.phase_bits(7); }

/*! For the upper edge: the pulse's slope, mirrored and tapered. Its conjugate takes the lower. */
std::complex<double> edge_response(double rolloff, double time) {
    constexpr int kPoints = 64;
    std::complex<double> sum;
    for (int i = 0; i < kPoints; ++i) {
        const double x = (i + 0.5) / kPoints - 0.5; // across the edge
        sum += std::polar(std::cos(M_PI * (0.25 - x / 2)) * std::cos(M_PI * x),
                          2 * M_PI * (0.5 + rolloff * x) * time);
    }
    return sum * rolloff / static_cast<double>(kPoints);
}

} // namespace

TimingEstimator::TimingEstimator(const Pulse& pulse)
    : pulse_(pulse), stride_(static_cast<int>(1 / pulse.rolloff + 1e-9)),
      even_([&](double time) { return edge_response(pulse.rolloff, time).real(); }, pulse.reach(),
            pulse.sps, phase_bits(pulse)),
      odd_([&](double time) { return edge_response(pulse.rolloff, time).imag(); }, pulse.reach(),
           pulse.sps, phase_bits(pulse)) {}

TimingEstimator::Clock TimingEstimator::estimate(const Sample* samples, double start, int symbols) {
    const double sps = pulse_.sps;
    const int per_segment = kSegmentSymbols / stride_;
    const double origin = std::round(start);
    even_part_.resize(per_segment);
    odd_part_.resize(per_segment);
    sums_.clear();
    times_.clear();
    for (int time = pulse_.reach(); time + kSegmentSymbols + pulse_.reach() <= symbols;
         time += per_segment * stride_) {
        even_.apply(samples, origin + time * sps, stride_ * sps, per_segment, even_part_.data());
        odd_.apply(samples, origin + time * sps, stride_ * sps, per_segment, odd_part_.data());
        Sample sum;
        for (int i = 0; i < per_segment; ++i) {
            const Sample odd = times(odd_part_[i], {0, 1});
            sum += times(even_part_[i] - odd, std::conj(even_part_[i] + odd));
        }
        sums_.push_back(sum);
        times_.push_back(time + (per_segment - 1) * stride_ / 2);
    }
    // The sum at time t has the phase delay + drift * t, in symbols.
    const auto tone = tone_search_.strongest(sums_, times_, 0, kMaxClockOffset);
    const double drift = std::clamp(tone.frequency, -kMaxClockOffset, kMaxClockOffset);
    const double expected = (start - origin) / sps - drift * kOpeningSymbols / 2;
    const double delay = expected + std::remainder(cycles_of(tone.sum) - expected, 1);
    return {origin + sps * delay / (1 - drift), sps / (1 - drift)};
}

} // namespace gr::ssbmd
