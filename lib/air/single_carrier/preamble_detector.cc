// SPDX-License-Identifier: GPL-3.0-or-later
#include "air/single_carrier/preamble_detector.h"

#include "air/common/sample_loops.h"
#include "air/common/sum_loops.h"

#include <utility>

namespace gr::ssbmd {
namespace {

constexpr int kFilterReach = 4;
/*! Two a symbol, and a neighbour on each side. */
constexpr int positions_in(int symbols) { return 2 * symbols + 2; }
constexpr int turns_in(int symbols) { return positions_in(symbols) + 2 * (kOpeningSymbols - 2); }
static_assert(positions_in(PreambleDetector::kScanSymbols) <= TurnCorrelator::kMostPositions);
constexpr int kPhases = turns_in(PreambleDetector::kScanSymbols) + 2;
/*! Data turns at random from symbol to symbol. A mean turn this large shows a tone at -6 dB. */
constexpr float kToneTurn = 0.17F;

// Both statistics are exponential with mean 1 in noise. At 0 dB a preamble gives 30 and 60.
constexpr float kDifferentialThreshold = 10;
constexpr float kCoherentThreshold = 25;
/*! Four standard deviations of the differential estimate at 0 dB, in cycles a symbol. */
constexpr double kFrequencyUncertainty = 0.07;
/*! DC is the mean of this many symbols: few, so that a loud neighbour spoils little of it. */
constexpr int kDcSymbols = 64;

Sample mean_of(const Sample* samples, int count) {
    return moment_sums(samples, count).values / static_cast<float>(count);
}

} // namespace

PreambleDetector::PreambleDetector(const Pulse& pulse, double centre)
    : pulse_(pulse), centre_(centre), oscillator_(-centre / pulse.sps),
      filter_(pulse, kFilterReach, pulse.sps, pulse.has_whole_sps() ? 1 : pulse.phase_bits(5)),
      filtered_(kPhases), phases_(kPhases) {}

void PreambleDetector::set_centre(double centre) {
    if (std::exchange(centre_, centre) != centre)
        oscillator_ = Oscillator(-centre / pulse_.sps);
}

const std::vector<PreambleDetector::Candidate>& PreambleDetector::scan(const Sample* samples,
                                                                       int symbols) {
    const int positions = positions_in(symbols);
    const int turns = turns_in(symbols);
    take_phases(centre_ == 0 ? samples : shift_to_centre(samples, symbols), turns + 2);
    const Sample turn = correlation(&phases_[2], phases_.data(), turns) / static_cast<float>(turns);
    heard_a_tone_ = power_of(turn) > kToneTurn * kToneTurn;
    candidates_.clear();
    constexpr float kLeastPower = kDifferentialThreshold * TurnCorrelator::kTurns;
    if (correlator_.correlate(phases_.data(), positions) <= kLeastPower)
        return candidates_;
    const auto power = [this](int position) { return power_of(correlator_.at(position)); };
    for (int i = 1; i < positions - 1; ++i)
        if (power(i) > kLeastPower && power(i) >= power(i - 1) && power(i) > power(i + 1))
            verify(i);
    return candidates_;
}

/*! The radio's DC offset goes first, while it is still at 0. */
const Sample* PreambleDetector::shift_to_centre(const Sample* samples, int symbols) {
    const int before = pulse_.samples(kBefore);
    shifted_.assign(samples - before, samples + pulse_.samples(symbols + kAfter));
    const auto size = static_cast<int>(shifted_.size());
    for (int start = 0, chunk = pulse_.samples(kDcSymbols); start < size; start += chunk) {
        const int count = std::min(chunk, size - start);
        const Sample dc = mean_of(&shifted_[start], count);
        for (int i = start; i < start + count; ++i)
            shifted_[i] -= dc;
    }
    Oscillator(oscillator_).mix(shifted_.data(), shifted_.size());
    return &shifted_[before];
}

void PreambleDetector::take_phases(const Sample* samples, int size) {
    filter_.apply(samples, -0.5 * pulse_.sps, 0.5 * pulse_.sps, size, filtered_.data());
    constexpr int kChunk = 2 * kDcSymbols;
    for (int start = 0; start < size; start += kChunk) {
        const int count = std::min(kChunk, size - start);
        unit_phasors(&filtered_[start], mean_of(&filtered_[start], count), count, &phases_[start]);
    }
}

void PreambleDetector::verify(int position) {
    strip_preamble(&phases_[position], 2, stripped_);
    const auto tone =
        tone_search_.strongest(stripped_, preamble_positions(),
                               cycles_of(correlator_.at(position)) - 0.25, kFrequencyUncertainty);
    if (power_of(tone.sum) < kCoherentThreshold * static_cast<float>(stripped_.size()))
        return;
    // Conjugated, pi/2-BPSK is itself shifted by half the symbol rate.
    const bool inverted = std::abs(std::remainder(tone.frequency, 1)) > 0.25;
    const double frequency = centre_ + std::remainder(tone.frequency, 0.5);
    candidates_.push_back(
        {0.5 * pulse_.sps * (position - 1), {inverted ? -frequency : frequency, inverted}});
}

} // namespace gr::ssbmd
