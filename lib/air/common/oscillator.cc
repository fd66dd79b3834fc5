// SPDX-License-Identifier: GPL-3.0-or-later
#include "air/common/oscillator.h"

#include "air/common/filter_loops.h"

namespace gr::ssbmd {

void Oscillator::mix(Sample* samples, size_t count) {
    if (frequency_ == 0 && phase_ == 0)
        return;
    for (size_t start = 0; start < count; start += kChunk) {
        const auto size = static_cast<int>(std::min<size_t>(kChunk, count - start));
        multiply(samples + start, phasor(phase_), within_.data(), size);
        phase_ += frequency_ * size;
        phase_ -= std::floor(phase_);
    }
}

} // namespace gr::ssbmd
