// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "air/peaks/peak_loops.h"

namespace gr::ssbmd {

/*!
 * Crest-factor reduction of an oversampled stream, by peak cancellation.
 *
 * Cancelled peaks grow back where pulses overlap, so a block takes further passes, with the short
 * pulses. Each lags one pulse's reach behind the one before, and so sees all that this one will
 * ever change. Blocks are counted from the start, so the result does not depend on how the stream
 * is cut.
 */
class PeakCanceller {
public:
    static constexpr int kMaxPasses = 15;
    /*! The samples by which the output lags. */
    static constexpr int kDelay = (kMaxPasses + 1) * CancellationPulses::kReach;
    static constexpr int kHistory = 16;

    PeakCanceller();

    /*! Where the next kPeakBlock samples go. */
    Sample* input();
    /*!
     * Works on the input.
     * \return kPeakBlock finished samples, behind kHistory earlier ones and valid until the next
     * input()
     */
    const Sample* run(float ceiling, int passes, const CancellationPulses& pulses);
    void clear();

private:
    Sample* output() { return reinterpret_cast<Sample*>(buffer_.get()) + kHistory + start_; }

    hwy::AlignedFreeUniquePtr<float[]> buffer_;
    ptrdiff_t start_ = 0;
};

} // namespace gr::ssbmd
