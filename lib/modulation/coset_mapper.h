// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ssbmd/kernels/constellation.h>

#include "modulation/observation.h"

namespace gr::ssbmd {

/*!
 * Between points and their two parts: the amplitude, and the coset's bits g0 and g1.
 *
 * The amplitude a gives g0 = (a ^ a >> 1) & 1. The positive point has g1 = a >> 1 & 1, and the
 * negative one the other value. So an amplitude occurs at most once in a coset, and a wrong
 * decision within a coset always changes the amplitude. A codeword is all g0, then all g1, one bit
 * a byte. Immutable.
 */
class CosetMapper {
public:
    explicit CosetMapper(const Constellation& constellation);

    const Constellation& constellation() const { return constellation_; }

    static void write_g0(const uint8_t* amplitudes, int count, uint8_t* g0);
    void map(const uint8_t* amplitudes, const uint8_t* g1, int count, float* symbols) const;

    /*!
     * The amplitude of the likeliest point in each sample's coset, under the Maxwell-Boltzmann
     * distribution that fits the constellation's. A sample that is not finite is erased.
     */
    void decide(const Observation& observation, const uint8_t* codeword, int count,
                uint8_t* amplitudes) const;

    /*! The index of the point with this amplitude and g1. */
    int point_of(int amplitude, int g1) const {
        const int half = constellation_.size() / 2;
        return (amplitude >> 1 & 1) == g1 ? half + amplitude : half - 1 - amplitude;
    }
    int amplitude_of(int point) const {
        const int half = constellation_.size() / 2;
        return point >= half ? point - half : half - 1 - point;
    }
    static int g0_of(int amplitude) { return Constellation::label(amplitude) & 1; }

private:
    Constellation constellation_;
    double steepness_; // nu in P(x) ~ exp(-nu x^2), for x in the samples' units
    int amplitudes_;   // without those at the end that never occur, but a point in each coset
};

} // namespace gr::ssbmd
