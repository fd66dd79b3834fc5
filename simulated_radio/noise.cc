// SPDX-License-Identifier: GPL-3.0-or-later
#include "noise.h"

namespace simulated_radio {
namespace {

constexpr int64_t kTableSize = 1 << 18;
constexpr int64_t kRun = 256; // samples from one place in the table
constexpr double kHumpCornerHz = 2e3;
constexpr double kHumpOverDc = 0.1; // RMS amplitude

} // namespace

Noise::Noise(unsigned seed, double sample_rate, double spur_level)
    : random_(seed), white_(kTableSize), spur_(kTableSize) {
    std::normal_distribution<float> normal(0, std::sqrt(0.5F));
    for (Sample& sample : white_)
        sample = {normal(random_), normal(random_)};
    // One pole, y = p y + sqrt(1 - p²) x, keeps the power. The second lap closes the circle.
    const double pole = std::exp(-2 * M_PI * kHumpCornerHz / sample_rate);
    const double input_gain = std::sqrt(1 - pole * pole);
    const std::complex<double> dc = std::polar(1.0, 1.0);
    std::complex<double> hump;
    for (int64_t k = 0; k < 2 * kTableSize; ++k) {
        hump = pole * hump + input_gain * std::complex<double>(white_[k % kTableSize]);
        spur_[k % kTableSize] = Sample(spur_level * (dc + kHumpOverDc * hump));
    }
}

void Noise::fill(Sample* samples, int64_t count, float amplitude) {
    while (count > 0) {
        const int64_t run = std::min({count, kRun, kTableSize - spur_position_});
        const Sample* white = white_.data() + random_() % (kTableSize - kRun);
        const Sample* spur = spur_.data() + spur_position_;
        for (int64_t k = 0; k < run; ++k)
            samples[k] = amplitude * white[k] + spur[k];
        spur_position_ = (spur_position_ + run) % kTableSize;
        samples += run;
        count -= run;
    }
}

} // namespace simulated_radio
