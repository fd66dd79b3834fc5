// SPDX-License-Identifier: GPL-3.0-or-later
#include "air/common/oscillator.h"

#include "air/common/sample_loops.h"

namespace gr::ssbmd {

Oscillator::Oscillator(double cycles_per_sample, double phase_cycles)
    : frequency_(cycles_per_sample), phase_(phase_cycles) {
    static constexpr auto kTimes = [] {
        std::array<int, kChunk> times{};
        for (int i = 0; i < kChunk; ++i)
            times[i] = i;
        return times;
    }();
    phasors(frequency_, kTimes.data(), kChunk, within_.data());
}

void Oscillator::mix(Sample* samples, size_t count) {
    if (frequency_ == 0 && phase_ == 0)
        return;
    for (size_t start = 0; start < count; start += kChunk) {
        const auto size = static_cast<int>(std::min<size_t>(kChunk, count - start));
        multiply(samples + start, phasor(phase_), within_.data(), size, samples + start);
        phase_ += frequency_ * size;
    }
    phase_ -= std::floor(phase_);
}

void Oscillator::add(const Sample& size, Sample* samples, size_t count) {
    for (size_t start = 0; start < count; start += kChunk) {
        const auto length = static_cast<int>(std::min<size_t>(kChunk, count - start));
        add_multiple(samples + start, times(size, phasor(phase_)), within_.data(), length);
        phase_ += frequency_ * length;
    }
    phase_ -= std::floor(phase_);
}

} // namespace gr::ssbmd
