// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "air/common/pulse.h"

namespace gr::ssbmd {

/*! The receiver's FFTs take this many samples for four symbol periods. */
constexpr int kSamplesPerFour = 5;
constexpr int fft_samples(int symbols) { return symbols * kSamplesPerFour / 4; }
constexpr double kFftSps = kSamplesPerFour / 4.0;
/*! In symbol periods. */
constexpr int kLowPassReach = 8;

/*! Flat over the subcarriers, and 60 dB down where anything would alias onto them. */
inline PolyphaseFilter subcarrier_low_pass(const Pulse& pulse) {
    constexpr double kKaiserBeta = 5.8;
    return {[](double time) {
                return kFftSps *
                       windowed_sinc(kFftSps * time, kFftSps * kLowPassReach, kKaiserBeta);
            },
            kLowPassReach, pulse.sps, pulse.phase_bits(9)};
}

} // namespace gr::ssbmd
