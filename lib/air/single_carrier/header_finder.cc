// SPDX-License-Identifier: GPL-3.0-or-later
#include "air/single_carrier/header_finder.h"

#include <numeric>

namespace gr::ssbmd {

HeaderFinder::HeaderFinder(const Pulse& pulse)
    : pulse_(pulse), filter_(pulse, kMargin - 4, pulse.sps, 4), symbols_(kOpeningSymbols) {}

std::optional<Acquisition> HeaderFinder::acquire(const Sample* samples,
                                                 const PreambleDetector::Candidate& candidate) {
    const int margin = pulse_.samples(kMargin);
    const int origin = static_cast<int>(candidate.start);
    const int count = pulse_.samples(kOpeningSymbols);
    correct_front_end({samples + origin - margin, count + 2 * margin, margin, count}, margin,
                      pulse_.sps, candidate.carrier, samples_);

    const double spacing = pulse_.sps / 4;
    std::array<double, 7> powers{};
    const auto time_of = [&](double index) {
        return candidate.start - origin + margin + (index - 3) * spacing;
    };
    for (size_t i = 0; i < powers.size(); ++i) {
        sample_preamble(time_of(static_cast<double>(i)));
        const auto middle = stripped_.begin() + kHalfPreamble;
        powers[i] = power_of(std::accumulate(stripped_.begin(), middle, Sample())) +
                    power_of(std::accumulate(middle, stripped_.end(), Sample()));
    }
    const auto* best = std::max_element(&powers[1], &powers.back());
    const double start =
        time_of(static_cast<double>(best - powers.data()) + peak_offset(best[-1], *best, best[1]));
    sample_preamble(start);
    sample(start, kHalfPreamble, kHeaderSymbols);

    // The gap between the halves gives the periodogram side peaks; the search takes in the nearest.
    const auto tone =
        tone_search_.strongest(stripped_, preamble_positions(), 0, 1.0 / kHeaderSymbols);
    Oscillator(-tone.frequency, -cycles_of(tone.sum) - tone.frequency * kHalfPreamble)
        .mix(&symbols_[kHalfPreamble], kHeaderSymbols);
    const std::optional<Header> header = read_header(&symbols_[kHalfPreamble]);
    if (!header)
        return std::nullopt;
    return Acquisition{*header,
                       {candidate.carrier.frequency + tone.frequency, candidate.carrier.inverted},
                       origin - margin + start,
                       false};
}

void HeaderFinder::sample(double start, int first, int count) {
    filter_.apply(samples_.data(), start + first * pulse_.sps, pulse_.sps, count, &symbols_[first]);
}

void HeaderFinder::sample_preamble(double start) {
    for (const int half : {0, kHalfPreamble})
        sample(start, preamble_position(half), kHalfPreamble);
    strip_preamble(symbols_.data(), 1, stripped_);
}

} // namespace gr::ssbmd
