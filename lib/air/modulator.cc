// SPDX-License-Identifier: GPL-3.0-or-later
#include "air/modulator.h"

#include "support/require.h"

#include <cfloat>

namespace gr::ssbmd {
namespace {

/*! Up to this level, a limiter stops the one sample in 10^8 or fewer that would exceed 1. */
constexpr float kHighestLimitedLevel = 0.25;

FrameEncoder qam_encoder(const Mode& mode) {
    air_frame_bytes(mode); // refuses a mode that has no room for a payload
    return {mode, true};
}

} // namespace

Modulator::Modulator(const Mode& mode, const AirWaveform& waveform, double level)
    : encoder_(qam_encoder(mode)), shaper_(waveform.make_shaper()) {
    header_.mode_number = air_number(mode);
    set_level(level);
}

void Modulator::set_mode(const Mode& mode) {
    if (mode == this->mode())
        return;
    encoder_ = qam_encoder(mode);
    header_.mode_number = air_number(mode);
}

void Modulator::set_level(double level) {
    level_ = static_cast<float>(in_range("level", level, 0.0, 1e6));
}

bool Modulator::add_frame(const Payload& payload) {
    bits_.resize(mode().data_bits());
    data_.resize(mode().symbols() / 2);
    write_payload(mode(), header_, payload, bits_.data());
    const bool fits = encoder_.encode(bits_.data(), as_floats(data_.data()));
    // The shaper still holds the end of the last frame.
    const bool limited = std::max(level_, last_frame_level_) <= kHighestLimitedLevel;
    shaper_->add_frame(header_, mode(), data_, level_, limited ? 1 : FLT_MAX);
    last_frame_level_ = level_;
    ++header_.sequence;
    return fits;
}

void Modulator::add_tail(int padding) {
    shaper_->add_tail();
    padding_ += padding;
}

size_t Modulator::read(Sample* out, size_t count) {
    const size_t shaped = shaper_->read(out, count);
    const size_t zeros = std::min(padding_, count - shaped);
    std::fill_n(out + shaped, zeros, 0);
    padding_ -= zeros;
    return shaped + zeros;
}

void Modulator::clear() {
    shaper_->clear();
    padding_ = 0;
}

} // namespace gr::ssbmd
