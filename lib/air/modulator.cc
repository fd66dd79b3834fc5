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

Modulator::Modulator(const Mode& mode, const Pulse& pulse, double level)
    : pulse_(pulse), history_(2 * pulse.reach()), encoder_(qam_encoder(mode)), phases_(pulse.sps),
      symbols_(history_) {
    header_.mode_number = air_number(mode);
    set_level(level);
    for (int phase = 0; phase < pulse.sps; ++phase)
        for (int i = phase == 0 ? 0 : 1; i <= history_; ++i)
            phases_[phase].push_back(
                {i, static_cast<float>(
                        pulse(pulse.reach() - i + static_cast<double>(phase) / pulse.sps))});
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

bool Modulator::add_frame(const Payload& payload, Fifo<Sample>& out) {
    const FrameLayout layout(mode());
    bits_.resize(mode().data_bits());
    data_.resize(layout.data_symbols);
    write_payload(mode(), header_, payload, bits_.data());
    const bool fits = encoder_.encode(bits_.data(), as_floats(data_.data()));

    symbols_.resize(history_ + layout.symbols());
    Sample* frame = &symbols_[history_];
    write_opening(header_, frame);
    for (int run = 0; run < layout.runs(); ++run) {
        std::copy_n(&data_[size_t{kDataPerPilot} * run], layout.run_length(run),
                    frame + FrameLayout::run_position(run));
        frame[layout.pilot_position(run)] = pilots()[run];
    }
    ++header_.sequence;
    shape(layout.symbols(), out);
    return fits;
}

void Modulator::add_tail(int padding, Fifo<Sample>& out) {
    symbols_.resize(history_);
    symbols_.resize(2 * history_ + kClosingSymbols);
    shape(history_ + kClosingSymbols, out);
    std::fill_n(out.extend(padding), padding, 0);
}

void Modulator::shape(int count, Fifo<Sample>& out) {
    const ptrdiff_t sps = pulse_.sps;
    const float level = level_;
    const float limit = level <= kHighestLimitedLevel ? 1 : FLT_MAX;
    Sample* samples = out.extend(count * sps);
    phase_output_.resize(count);
    for (int phase = 0; phase < sps; ++phase) {
        weighted_sum(symbols_.data(), phases_[phase], count, phase_output_.data());
        float* values = as_floats(phase_output_.data());
        for (int i = 0; i < 2 * count; ++i)
            values[i] = std::max(-limit, std::min(limit, level * values[i]));
        for (int i = 0; i < count; ++i)
            samples[i * sps + phase] = phase_output_[i];
    }
    std::copy_n(&symbols_[count], history_, symbols_.begin());
}

} // namespace gr::ssbmd
