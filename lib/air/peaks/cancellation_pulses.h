// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "air/common/sample.h"

#include <functional>

#include <hwy/aligned_allocator.h>

namespace gr::ssbmd {

/*!
 * What is subtracted to take a peak down by 1, with the least harm. Immutable.
 *
 * The pulse c for a peak at sample n has c[n] = 1, and minimises
 *
 *     (energy that the receiver sees) + eps (all energy) + mu (energy outside the band).
 *
 * A matched filter is blind to a part of the roll-off band, so the pulses put much of their energy
 * there. Which part depends on where the peak lies between two symbols.
 */
class CancellationPulses {
public:
    // In samples, to each side. Short pulses are quicker, and good enough for what grows back.
    static constexpr int kReach = 48;
    static constexpr int kShortReach = 24;
    /*! Pulses start at multiples of this, so that their vectors are aligned. */
    static constexpr int kAlignment = 8;
    static constexpr ptrdiff_t length_for(int reach) { return 2 * reach + kAlignment; }

    /*!
     * \param sps samples a symbol: 4 or 8. Symbols lie on the multiples of it.
     * \param bandwidth in symbol rates
     * \param receive_filter of energy 1, over time in symbols
     * \param energy_weight eps. The less, the longer the pulses ring, and the more those of
     *        neighbouring peaks overshoot together.
     */
    CancellationPulses(int sps, double bandwidth,
                       const std::function<double(double)>& receive_filter, double energy_weight);

    /*!
     * For a peak at \p sample: length_for(\p reach) values, each twice (for I and Q), from \p reach
     * before the multiple of kAlignment that is not after it.
     */
    const float* around(size_t sample, int reach) const {
        return (reach == kReach ? long_ : short_).get() +
               sample % kAlignment * 2 * length_for(reach);
    }

private:
    hwy::AlignedFreeUniquePtr<float[]> long_;
    hwy::AlignedFreeUniquePtr<float[]> short_;
};

} // namespace gr::ssbmd
