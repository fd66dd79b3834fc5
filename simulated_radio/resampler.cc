// SPDX-License-Identifier: GPL-3.0-or-later
#include "resampler.h"

#include <volk/volk.h>

namespace simulated_radio {
namespace {

// Kaiser's rules for 55 dB, with a transition of a quarter of the width.
constexpr double kKaiserBeta = 5.1;
constexpr double kTapsTimesWidth = 13.1;
constexpr int64_t kTapMultiple = 16; // VOLK's loop
constexpr double kMaxTaps = 1024;
constexpr double kPhasesOverWidth = 512; // the error of the nearest phase is below -55 dB

} // namespace

Resampler::Resampler(double width)
    : taps_(kTapMultiple * static_cast<int64_t>(std::ceil(
                               std::min(kTapsTimesWidth / width, kMaxTaps) / kTapMultiple))),
      phases_(static_cast<int64_t>(std::ceil(kPhasesOverWidth * width))), bank_(phases_ * taps_) {
    const double half = static_cast<double>(taps_) / 2;
    const double window_peak = std::cyl_bessel_i(0, kKaiserBeta);
    for (int64_t phase = 0; phase < phases_; ++phase) {
        const double fraction = (static_cast<double>(phase) + 0.5) / static_cast<double>(phases_);
        for (int64_t tap = 0; tap < taps_; ++tap) {
            const double time = static_cast<double>(tap + 1) - half - fraction; // never 0
            const double window =
                std::cyl_bessel_i(0, kKaiserBeta * std::sqrt(1 - time * time / (half * half)));
            bank_[phase * taps_ + tap] = static_cast<float>(std::sin(M_PI * width * time) /
                                                            (M_PI * time) * window / window_peak);
        }
    }
}

void Resampler::run(const Sample* input, double start, double step, int64_t count,
                    Sample* output) const {
    for (int64_t k = 0; k < count; ++k) {
        const double position = start + static_cast<double>(k) * step;
        const auto whole = static_cast<int64_t>(position);
        const auto phase = static_cast<int64_t>((position - static_cast<double>(whole)) *
                                                static_cast<double>(phases_));
        volk_32fc_32f_dot_prod_32fc_u(output + k, input + whole + 1 - taps_ / 2,
                                      bank_.data() + phase * taps_, taps_);
    }
}

} // namespace simulated_radio
