// SPDX-License-Identifier: GPL-3.0-or-later
#include "air/common/oscillator.h"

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

template <typename Work>
void Oscillator::in_chunks(Sample* samples, size_t count, const Work& work) {
    for (size_t start = 0; start < count; start += kChunk) {
        const auto length = static_cast<int>(std::min<size_t>(kChunk, count - start));
        work(samples + start, phasor(phase_), length);
        phase_ += frequency_ * length;
    }
    phase_ -= std::floor(phase_);
}

void Oscillator::mix(Sample* samples, size_t count) {
    if (frequency_ != 0 || phase_ != 0)
        in_chunks(samples, count, [&](Sample* chunk, const Sample& first, int length) {
            multiply(chunk, first, within_.data(), length, chunk);
        });
}

void Oscillator::mix(const Sample* in, const AffineMap& map, size_t count, Sample* out) {
    in_chunks(out, count, [&](Sample* chunk, const Sample& first, int length) {
        // A turn is linear in I and Q too, so the chunk's first phase goes into the matrix.
        const Sample of_i = times(first, Sample(map.matrix[0][0], map.matrix[1][0]));
        const Sample of_q = times(first, Sample(map.matrix[0][1], map.matrix[1][1]));
        const AffineMap turned{map.shift, {{of_i.real(), of_q.real()}, {of_i.imag(), of_q.imag()}}};
        apply_affine(in + (chunk - out), turned, within_.data(), length, chunk);
    });
}

void Oscillator::add(const Sample& size, Sample* samples, size_t count) {
    in_chunks(samples, count, [&](Sample* chunk, const Sample& first, int length) {
        add_multiple(chunk, times(size, first), within_.data(), length);
    });
}

} // namespace gr::ssbmd
