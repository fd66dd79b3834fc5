// SPDX-License-Identifier: GPL-3.0-or-later
//
// Samples, decibels and the clock that all processes on the air share.
#pragma once

#include <algorithm>
#include <chrono>
#include <cmath>
#include <complex>
#include <cstdint>
#include <thread>

namespace simulated_radio {

using Sample = std::complex<float>;

inline double seconds_now() {
    return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch())
        .count();
}

inline void sleep_seconds(double seconds) {
    std::this_thread::sleep_for(std::chrono::duration<double>(seconds));
}

inline double amplitude_of(double decibels) { return std::pow(10.0, decibels / 20); }

/// The code of a converter whose full scale, ±1, is `steps` codes.
inline float converter_code(float value, float steps) {
    constexpr float kRounder = 3 << 22; // adding it leaves no bits for a fraction
    return (std::min(steps - 1, std::max(-steps, value * steps)) + kRounder) - kRounder;
}

} // namespace simulated_radio
