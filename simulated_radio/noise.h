// SPDX-License-Identifier: GPL-3.0-or-later
//
// What a receiver gives with no signal: white noise, and DC with a hump of noise around it.
#pragma once

#include "samples.h"

#include <random>
#include <vector>

namespace simulated_radio {

/// Drawn from tables, since a Gaussian number for each sample would not keep real time.
class Noise {
public:
    Noise(unsigned seed, double sample_rate, double spur_level);

    /// Overwrites the samples. `amplitude` is the white noise's RMS value.
    void fill(Sample* samples, int64_t count, float amplitude);

private:
    std::mt19937 random_;
    std::vector<Sample> white_;
    std::vector<Sample> spur_;
    int64_t spur_position_ = 0;
};

} // namespace simulated_radio
