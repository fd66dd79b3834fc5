// SPDX-License-Identifier: GPL-3.0-or-later
#include "air/demodulator.h"

namespace gr::ssbmd {
namespace {

/*! Times are rounded to 1/256 symbol or finer, which costs less than -53 dB. */
constexpr int kTimeBits = 8;

Sample inverse(Sample gain) { return std::conj(gain) / power_of(gain); }

/*! Divides the data symbols by the gain, which is interpolated between the pilots. */
void extract_data(const Sample* symbols, const Samples& gains, const FrameLayout& layout,
                  Samples& data) {
    data.resize(layout.data_symbols);
    for (int run = 0; run < layout.runs(); ++run) {
        const Sample before = inverse(gains[kOpeningSymbols + run - 1]);
        const int length = layout.run_length(run);
        const Sample slope =
            (inverse(gains[kOpeningSymbols + run]) - before) / static_cast<float>(length + 1);
        const Sample* in = symbols + FrameLayout::run_position(run);
        Sample* out = &data[size_t{kDataPerPilot} * run];
        for (int i = 0; i < length; ++i)
            out[i] = times(in[i], before + slope * static_cast<float>(i + 1));
    }
}

} // namespace

Demodulator::Demodulator(const Pulse& pulse)
    : pulse_(pulse), matched_filter_(pulse, pulse.reach(), pulse.sps, pulse.phase_bits(kTimeBits)),
      timing_(pulse) {}

int Demodulator::margin(const Pulse& pulse, const FrameLayout& layout) {
    return pulse.samples(pulse.reach() + Equaliser::kBefore + 5 +
                         static_cast<int>(layout.symbols() * kMaxClockOffset));
}

ChannelEstimate Demodulator::demodulate(Samples& samples, const Acquisition& acquisition,
                                        const Mode& mode, Samples& data) {
    const FrameLayout layout(mode);
    ChannelEstimate channel;
    const Carrier& carrier = acquisition.carrier;
    // The preamble is left out: a quarter of the symbol rate off centre, it looks like an image.
    channel.power = correct_front_end(samples, margin(pulse_, layout),
                                      pulse_.samples(kOpeningSymbols), pulse_.sps, carrier);
    const auto clock = timing_.estimate(samples.data(), acquisition.start, layout.symbols());
    filtered_.resize(Equaliser::kBefore + layout.symbols() + Equaliser::kAfter);
    matched_filter_.apply(samples.data(), clock.start - Equaliser::kBefore * clock.step, clock.step,
                          static_cast<int>(filtered_.size()), filtered_.data());

    // An echo blurs the pilots, so a channel that needs the equaliser gets its gain tracked again.
    list_known_symbols(acquisition.header, layout);
    const Sample* symbols = &filtered_[Equaliser::kBefore];
    const Samples& gains = tracker_.track(symbols, known_);
    const int terms =
        equaliser_.fit(symbols, known_, gains, carrier.frequency * clock.step / pulse_.sps);
    if (terms > 1) {
        equaliser_.apply(symbols, layout.symbols(), equalised_);
        symbols = equalised_.data();
        tracker_.track(symbols, known_);
    }

    // The fit flatters the symbols that it saw by as much as it harms the others.
    const double variance =
        squared_error(symbols, gains) / (static_cast<double>(gains.size()) - 2 * terms);
    channel.noise_variance = variance < 1e6 && terms > 0 ? std::max(variance, 1e-7) : 1e6;

    extract_data(symbols, gains, layout, data);
    if (blind_phases_.count(acquisition.header.mode_number) == 0)
        blind_phases_.emplace(acquisition.header.mode_number, mode.constellation(true));
    BlindPhase& blind = blind_phases_.at(acquisition.header.mode_number);
    blind.set_noise_variance(channel.noise_variance);
    measurements_.clear();
    for (int run = 0, start = 0; run < layout.runs(); ++run) { // the data nearest to each pilot
        const int end = std::min(layout.data_symbols, run * kDataPerPilot + 3 * kDataPerPilot / 2);
        measurements_.push_back(blind.measure(data.data() + start, end - start));
        start = end;
    }
    tracker_.refine(measurements_);
    extract_data(symbols, gains, layout, data);

    channel.frequency = (carrier.frequency + tracker_.frequency()) * (carrier.inverted ? -1 : 1);
    channel.clock_offset = pulse_.sps / clock.step - 1;
    return channel;
}

double Demodulator::squared_error(const Sample* symbols, const Samples& gains) const {
    double error = 0;
    for (size_t i = 0; i < gains.size(); ++i)
        error +=
            power_of(times(symbols[known_.positions[i]], inverse(gains[i])) - known_.values[i]);
    return error;
}

void Demodulator::list_known_symbols(const Header& header, const FrameLayout& layout) {
    known_.positions.resize(kOpeningSymbols + layout.runs());
    known_.values.resize(known_.positions.size());
    write_opening(header, known_.values.data());
    for (int i = 0; i < kOpeningSymbols; ++i)
        known_.positions[i] = i;
    for (int run = 0; run < layout.runs(); ++run) {
        known_.positions[kOpeningSymbols + run] = layout.pilot_position(run);
        known_.values[kOpeningSymbols + run] = pilots()[run];
    }
}

} // namespace gr::ssbmd
