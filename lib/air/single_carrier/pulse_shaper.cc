// SPDX-License-Identifier: GPL-3.0-or-later
#include "air/single_carrier/pulse_shaper.h"

namespace gr::ssbmd {
namespace {

constexpr double kMaxPhases = 16;
/*! The interpolator rounds times to 2^-10 symbols, which leaves an error of -66 dB. */
constexpr int kTimeBits = 10;
/*! The interpolator's taps are padded with zeros, so it reads up to this many symbols further. */
constexpr int kSlack = FilterBank::kTapMultiple;
/*! About this many samples are made at a time, so that they stay in the cache. */
constexpr int kBatchSamples = 8192;

} // namespace

PulseShaper::PulseShaper(const Pulse& pulse, double offset) : pulse_(pulse), oscillator_(offset) {
    const int reach = pulse.reach();
    if (pulse.has_whole_sps() && pulse.sps <= kMaxPhases) {
        phases_.resize(pulse.samples(1));
        for (int phase = 0; phase < pulse.samples(1); ++phase)
            for (int i = phase == 0 ? 0 : 1; i <= delay(); ++i)
                phases_[phase].push_back(
                    {i, static_cast<float>(pulse(reach - i + phase / pulse.sps))});
    } else {
        interpolator_.emplace([&](double time) { return std::abs(time) < reach ? pulse(time) : 0; },
                              reach, 1, kTimeBits);
    }
    clear();
}

void PulseShaper::clear() {
    added_ = shaped_ = 0;
    samples_.clear();
    symbols_.clear();
    symbols_.push_zeros(kSlack + delay() + kSlack);
}

Sample* PulseShaper::extend(int count) {
    added_ += count;
    Sample* room = symbols_.extend(count) - kSlack;
    std::fill_n(room + count, kSlack, 0);
    return room;
}

size_t PulseShaper::read(Sample* out, size_t count) {
    size_t done = samples_.pop(out, count);
    while (done < count && shaped_ < added_) {
        shape_next();
        done += samples_.pop(out + done, count - done);
    }
    return done;
}

void PulseShaper::shape_next() {
    const auto symbols =
        static_cast<int>(std::min<uint64_t>(added_ - shaped_, kBatchSamples / pulse_.samples(1)));
    const uint64_t first = sample_of(shaped_);
    const size_t count = sample_of(shaped_ + symbols) - first;
    Sample* out = samples_.extend(count);
    if (interpolator_) {
        const double time = static_cast<double>(first) / pulse_.sps - static_cast<double>(shaped_);
        interpolator_->apply(symbols_.data(), kSlack + pulse_.reach() + time, 1 / pulse_.sps,
                             static_cast<int>(count), out);
    } else {
        shape_by_phases(symbols, out);
    }
    oscillator_.mix(out, count);
    float* values = as_floats(out);
    const float limit = limit_;
    for (size_t i = 0; i < 2 * count; ++i)
        values[i] = std::max(-limit, std::min(limit, values[i]));
    symbols_.drop(symbols);
    shaped_ += symbols;
}

void PulseShaper::shape_by_phases(int symbols, Sample* out) {
    const auto sps = static_cast<ptrdiff_t>(phases_.size());
    phase_output_.resize(symbols);
    for (int phase = 0; phase < sps; ++phase) {
        weighted_sum(symbols_.data() + kSlack, phases_[phase], symbols, phase_output_.data());
        for (int i = 0; i < symbols; ++i)
            out[i * sps + phase] = phase_output_[i];
    }
}

} // namespace gr::ssbmd
