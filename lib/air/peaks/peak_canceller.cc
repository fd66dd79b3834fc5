// SPDX-License-Identifier: GPL-3.0-or-later
#include "air/peaks/peak_canceller.h"

namespace gr::ssbmd {
namespace {

/*! The buffer's end is moved to its start after this many blocks. It fits the L1 cache. */
constexpr ptrdiff_t kBlocks = 2;
constexpr ptrdiff_t kSamples =
    PeakCanceller::kHistory + PeakCanceller::kDelay + kBlocks * kPeakBlock;

} // namespace

PeakCanceller::PeakCanceller() : buffer_(hwy::AllocateAligned<float>(2 * kSamples)) { clear(); }

void PeakCanceller::clear() {
    start_ = 0;
    std::fill_n(output() - kHistory, kHistory + kDelay, 0);
}

Sample* PeakCanceller::input() {
    if (start_ == kBlocks * kPeakBlock) {
        const Sample* held = output();
        start_ = 0;
        std::copy_n(held - kHistory, kHistory + kDelay, output() - kHistory);
    }
    return output() + kDelay;
}

const Sample* PeakCanceller::run(float ceiling, int passes, const CancellationPulses& pulses) {
    Sample* finished = output();
    for (ptrdiff_t pass = 1; pass <= passes; ++pass)
        cancel_peaks(finished + kDelay - pass * CancellationPulses::kReach, ceiling, pulses,
                     pass > 1);
    start_ += kPeakBlock;
    return finished;
}

} // namespace gr::ssbmd
