// SPDX-License-Identifier: GPL-3.0-or-later
#include "air/modulator.h"

#include "support/require.h"

#include <cfloat>

namespace gr::ssbmd {
namespace {

/*! A receiver takes a frame when it has its filters' reach beyond the end. */
constexpr int kClosingSymbols = 64;
/*! Up to this level, a limiter stops the one sample in 10^8 or fewer that would exceed 1. */
constexpr float kHighestLimitedLevel = 0.25;

FrameEncoder qam_encoder(const Mode& mode) {
    air_frame_bytes(mode); // refuses a mode that has no room for a payload
    return {mode, true};
}

} // namespace

Modulator::Modulator(const Mode& mode, const Pulse& pulse, double offset, double level)
    : encoder_(qam_encoder(mode)), shaper_(pulse, offset) {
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
    const FrameLayout layout(mode());
    bits_.resize(mode().data_bits());
    data_.resize(layout.data_symbols);
    write_payload(mode(), header_, payload, bits_.data());
    const bool fits = encoder_.encode(bits_.data(), as_floats(data_.data()));

    Sample* frame = shaper_.extend(layout.symbols());
    write_opening(header_, frame);
    for (int run = 0; run < layout.runs(); ++run) {
        std::copy_n(&data_[size_t{kDataPerPilot} * run], layout.run_length(run),
                    frame + FrameLayout::run_position(run));
        frame[layout.pilot_position(run)] = pilots()[run];
    }
    ++header_.sequence;

    // The level scales symbols, not samples: the filter still holds the end of the last frame.
    const float level = level_;
    std::for_each_n(as_floats(frame), 2 * layout.symbols(),
                    [level](float& part) { part *= level; });
    shaper_.set_limit(std::max(level, last_frame_level_) <= kHighestLimitedLevel ? 1 : FLT_MAX);
    last_frame_level_ = level;
    return fits;
}

void Modulator::add_tail(int padding) {
    const int count = shaper_.delay() + kClosingSymbols;
    std::fill_n(shaper_.extend(count), count, 0);
    padding_ += padding;
}

size_t Modulator::read(Sample* out, size_t count) {
    const size_t shaped = shaper_.read(out, count);
    const size_t zeros = std::min(padding_, count - shaped);
    std::fill_n(out + shaped, zeros, 0);
    padding_ -= zeros;
    return shaped + zeros;
}

void Modulator::clear() {
    shaper_.clear();
    padding_ = 0;
}

} // namespace gr::ssbmd
