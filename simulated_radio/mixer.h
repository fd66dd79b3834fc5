// SPDX-License-Identifier: GPL-3.0-or-later
//
// A frequency shift, in runs that the compiler can vectorise.
#pragma once

#include "samples.h"

#include <array>

namespace simulated_radio {

class Mixer {
public:
    explicit Mixer(double cycles_per_sample) : cycles_per_sample_(cycles_per_sample) {
        for (int64_t k = 0; k < kRun; ++k)
            turns_[k] = phasor(k);
    }

    /// Multiplies by `amplitude` and the oscillator. `first` is the first sample's index.
    void shift(Sample* samples, int64_t first, int64_t count, float amplitude) const {
        for (int64_t done = 0; done < count; done += kRun) {
            const Sample start = amplitude * phasor(first + done);
            const int64_t run = std::min(kRun, count - done);
            for (int64_t k = 0; k < run; ++k)
                samples[done + k] = product(samples[done + k], product(start, turns_[k]));
        }
    }

private:
    static constexpr int64_t kRun = 512;

    /// std::complex's own product checks for infinities.
    static Sample product(const Sample& a, const Sample& b) {
        return {a.real() * b.real() - a.imag() * b.imag(),
                a.real() * b.imag() + a.imag() * b.real()};
    }

    Sample phasor(int64_t index) const {
        const double cycles = std::fmod(cycles_per_sample_ * static_cast<double>(index), 1.0);
        return Sample(std::polar(1.0, 2 * M_PI * cycles));
    }

    double cycles_per_sample_;
    std::array<Sample, kRun> turns_;
};

} // namespace simulated_radio
