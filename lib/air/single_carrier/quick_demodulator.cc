// SPDX-License-Identifier: GPL-3.0-or-later
#include "air/single_carrier/quick_demodulator.h"

#include "air/common/sample_loops.h"

#include <utility>

namespace gr::ssbmd {
namespace {

Sample inverse(Sample gain) { return std::conj(gain) / power_of(gain); }

/*! Divides the data symbols by the gain, which is interpolated between the pilots. */
void extract_data(const Sample* symbols, const Samples& gains, const FrameLayout& layout,
                  Samples& data) {
    data.resize(layout.data_symbols);
    Sample after = inverse(gains[kOpeningSymbols - 1]);
    for (int run = 0; run < layout.runs(); ++run) {
        const Sample before = std::exchange(after, inverse(gains[kOpeningSymbols + run]));
        const int length = layout.run_length(run);
        const Sample slope = (after - before) / static_cast<float>(length + 1);
        multiply_by_line(symbols + FrameLayout::run_position(run), before + slope, slope, length,
                         &data[size_t{kDataPerPilot} * run]);
    }
}

} // namespace

QuickDemodulator::QuickDemodulator(const Pulse& pulse)
    : pulse_(pulse), matched_filter_(matched_filter(pulse)), timing_(pulse) {}

void QuickDemodulator::demodulate(const FrameSamples& frame, const Mode& mode, Demodulated& out) {
    const FrameLayout layout(mode);
    const Acquisition& acquisition = frame.acquisition;
    const Carrier& carrier = acquisition.carrier;
    ChannelEstimate& channel = out.channel;
    channel.power = correct_front_end(
        behind_opening(frame.samples, frame.size, acquisition.start, pulse_, layout),
        acquisition.start, pulse_.sps, carrier, corrected_);
    corrected_.resize(frame.size + frame.silence);
    const auto clock = timing_.estimate(corrected_.data(), acquisition.start, layout.symbols());
    filtered_.resize(ShortEqualiser::kBefore + layout.symbols() + ShortEqualiser::kAfter);
    matched_filter_.apply(corrected_.data(), clock.start - ShortEqualiser::kBefore * clock.period,
                          clock.period, static_cast<int>(filtered_.size()), filtered_.data());

    // An echo blurs the pilots, so a channel that needs the equaliser gets its gain tracked again.
    list_known_symbols(acquisition.header, layout);
    const Sample* symbols = &filtered_[ShortEqualiser::kBefore];
    const Samples& gains = tracker_.track(symbols, known_);
    const int terms =
        equaliser_.fit(symbols, known_, gains, carrier.frequency * clock.period / pulse_.sps);
    if (terms > 1) {
        equaliser_.apply(symbols, layout.symbols(), equalised_);
        symbols = equalised_.data();
        tracker_.track(symbols, known_);
    }

    // The residual on the N fitted symbols is sigma^2 (N - p) / N, and data symbols see
    // sigma^2 (N + p) / N, so divide by N - 2p.
    const double variance =
        squared_error(symbols, gains) / (static_cast<double>(gains.size()) - 2 * terms);
    out.noise_variance =
        variance < kMostNoise && terms > 0 ? std::max(variance, kLeastNoise) : kMostNoise;
    out.noise_variances.clear();

    extract_data(symbols, gains, layout, out.symbols);
    refine_phase(mode, acquisition.header.mode_number, out);
    extract_data(symbols, gains, layout, out.symbols);

    channel.snr.snrs.assign(1, static_cast<float>(1 / out.noise_variance));
    channel.frequency = (carrier.frequency + tracker_.frequency()) * (carrier.inverted ? -1 : 1);
    channel.clock_offset = pulse_.sps / clock.period - 1;
}

void QuickDemodulator::refine_phase(const Mode& mode, int mode_number, const Demodulated& frame) {
    const FrameLayout layout(mode);
    if (blind_phases_.count(mode_number) == 0)
        blind_phases_.emplace(mode_number, mode.constellation(true));
    BlindPhase& blind = blind_phases_.at(mode_number);
    blind.set_noise_variance(frame.noise_variance);
    measurements_.clear();
    for (int run = 0, start = 0; run < layout.runs(); ++run) { // the data nearest to each pilot
        const int end = std::min(layout.data_symbols, run * kDataPerPilot + 3 * kDataPerPilot / 2);
        measurements_.push_back(blind.measure(frame.symbols.data() + start, end - start));
        start = end;
    }
    tracker_.refine(measurements_);
}

double QuickDemodulator::squared_error(const Sample* symbols, const Samples& gains) {
    received_known_.resize(gains.size());
    double error = 0;
    for (size_t i = 0; i < gains.size(); ++i) {
        received_known_[i] = times(symbols[known_.positions[i]], inverse(gains[i]));
        error += power_of(received_known_[i] - known_.values[i]);
    }
    return error;
}

void QuickDemodulator::list_known_symbols(const Header& header, const FrameLayout& layout) {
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
