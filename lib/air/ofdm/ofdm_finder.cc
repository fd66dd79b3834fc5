// SPDX-License-Identifier: GPL-3.0-or-later
#include "air/ofdm/ofdm_finder.h"

#include "air/common/sample_loops.h"
#include "air/common/sum_loops.h"

#include <numeric>

namespace gr::ssbmd {
namespace {

constexpr int kBins = fft_samples(kPreamblePeriod);
/*!
 * Blocks overlap by half. One of them, with its partner a period on, lies wholly in the preamble.
 */
constexpr int kHop = kPreamblePeriod / 2;
constexpr ptrdiff_t kHopSamples = fft_samples(kHop);
/*! Block 1 starts this long after the scan's first starting time. */
constexpr int kFirstBlock = 152;
/*! |sum|^2 / kBins is exponential with mean 1 in noise. */
constexpr float kThreshold = 11;
/*! Where the best block starts in a frame. */
constexpr int kMiddleOfTop = 128;
constexpr float kNearlyAsGood = 0.5F;
/*! In bins: 12% of the symbol rate. */
constexpr int kMostShift = 31;
constexpr double kMostRefinement = 0.1;
constexpr int kPilots = kPreamblePeriod / 2;
/*! Of the pilots' delay profile. Noise has 2, and in 126 tries seldom more than this. */
constexpr double kLeastKurtosis = 3.3;
constexpr double kNoiseKurtosis = 2;
/*! Of the two periods' excess kurtosis, which goes with the fourth power of what they hold. */
constexpr double kLeastBalance = 0.15;
/*! A bin with this many times the median power belongs to an interferer. */
constexpr float kInterfered = 12;
constexpr int kLongestSpread = 72;
/*! A path stands this far above the median of the delay profile. */
constexpr float kPathOverNoise = 12;
constexpr float kWeakestPath = 1e-3F;

/*!
 * Where the window of kLongestSpread starts that holds the most of a cyclic profile, centred on it.
 */
int densest_window(const std::vector<float>& profile) {
    const auto size = static_cast<int>(profile.size());
    std::array<float, kPreamblePeriod + kLongestSpread> sums{}; // by the window's last place
    for (int delay = 0; delay < size; ++delay)
        for (int i = 0; profile[delay] > 0 && i < kLongestSpread; ++i) {
            const float off_centre =
                2 * static_cast<float>(kLongestSpread - 1 - i) / kLongestSpread - 1;
            sums[delay + i] += profile[delay] * (1 - 0.01F * off_centre * off_centre);
        }
    for (int i = 0; i < kLongestSpread - 1; ++i)
        sums[size + i] += sums[i];
    const float* first = &sums[kLongestSpread - 1];
    return static_cast<int>(std::max_element(first, first + size) - first);
}

/*! The powers of \p taps, and 0 for those that are noise. */
void keep_paths(const Samples& taps, std::vector<float>& profile) {
    profile.resize(taps.size());
    std::transform(taps.begin(), taps.end(), profile.begin(), power_of<float>);
    const float strongest = *std::max_element(profile.begin(), profile.end());
    const float least = std::min(
        std::max(kPathOverNoise * median_of(profile), kWeakestPath * strongest), strongest);
    for (float& power : profile)
        power = power >= least ? power : 0;
}

} // namespace

OfdmFinder::OfdmFinder(const Pulse& pulse, double centre)
    : pulse_(pulse), centre_(centre), oscillator_(-centre / pulse.sps),
      low_pass_(subcarrier_low_pass(pulse)), bins_(kBins), cells_(kPreamblePeriod) {}

const std::vector<Acquisition>& OfdmFinder::scan(const Sample* samples, int symbols) {
    // Pair j is blocks j and j + 2. The first and the last pair only show where the best one is.
    const int pairs = (symbols + kHop / 2) / kHop + 3;
    const ptrdiff_t blocks = pairs + 2;
    if (centre_ != 0) {
        shifted_.assign(samples, samples + pulse_.samples(symbols + kAfter));
        oscillator_.mix(shifted_.data(), shifted_.size());
        samples = shifted_.data();
    }
    filtered_.resize((blocks + 1) * kHopSamples);
    low_pass_.apply(samples, (kFirstBlock - kHop) * pulse_.sps, pulse_.sps / kFftSps,
                    static_cast<int>(filtered_.size()), filtered_.data());
    phases_.resize(blocks * kBins);
    for (ptrdiff_t block = 0; block < blocks; ++block) {
        in_.assign(&filtered_[block * kHopSamples], &filtered_[block * kHopSamples] + kBins);
        forward_fft(in_, out_);
        unit_phasors(out_.data(), 0, kBins, &phases_[block * kBins]);
    }
    sums_.resize(pairs);
    for (ptrdiff_t pair = 0; pair < pairs; ++pair)
        sums_[pair] = correlation(&phases_[(pair + 2) * kBins], &phases_[pair * kBins], kBins);
    found_.clear();
    for (int pair = 1; pair < pairs - 1; ++pair) {
        const float power = power_of(sums_[pair]);
        // Where the input begins, no earlier scan has tried pair 0.
        const float before = power_of(sums_[pair - 1]) * (pair == 1 ? kNearlyAsGood : 1);
        if (power > kThreshold * kBins && power >= before && power > power_of(sums_[pair + 1])) {
            // The guard gives the sum a flat top, on which the neighbours tell the block's place.
            const double lean =
                (std::abs(sums_[pair + 1]) - std::abs(sums_[pair - 1])) / std::sqrt(power);
            const double early = kPreamblePeriod * lean;
            const int step = static_cast<int>(std::lround(std::clamp(early / kHop, -1.0, 1.0)));
            acquire(pair + step, kMiddleOfTop - early + step * kHop, symbols);
        }
    }
    return found_;
}

/*! The spectrum of one period or of two, at mean power 1 and without interferers. */
void OfdmFinder::take_periods(int block, int count, double fraction) {
    const Sample* first = &filtered_[block * kHopSamples];
    const Sample turn = phasor(-fraction);
    in_.resize(kBins);
    for (int i = 0; i < kBins; ++i)
        in_[i] = count == 1 ? first[i] : first[i] + times(turn, first[i + kBins]);
    Oscillator(-fraction / kBins).mix(in_.data(), kBins);
    forward_fft(in_, out_);
    powers_.resize(kBins);
    std::transform(out_.begin(), out_.end(), powers_.begin(), power_of<float>);
    const float usual = median_of(powers_) + 1e-30F;
    const float scale = 1 / std::sqrt(usual);
    for (int bin = 0; bin < kBins; ++bin) {
        const float limit = kInterfered * usual;
        bins_[bin] = out_[bin] * (powers_[bin] > limit ? scale * limit / powers_[bin] : scale);
    }
}

void OfdmFinder::take_cells(Tuning tuning) {
    for (int m = 0; m < kPreamblePeriod; ++m) {
        const int bin = tuning.shift + (tuning.inverted ? -1 : 1) * (m - kPreamblePeriod / 2);
        const Sample value = bins_[bin < 0 ? bin + kBins : bin];
        cells_[m] = tuning.inverted ? std::conj(value) : value;
    }
}

/*! It leaves the channel's taps, modulo kPilots, in out_. */
double OfdmFinder::pilot_kurtosis() {
    const Samples& pilots = preamble_pilots();
    in_.resize(kPilots);
    for (size_t i = 0; i < kPilots; ++i)
        in_[i] = times(cells_[2 * i], std::conj(pilots[2 * i]));
    inverse_fft(in_, out_);
    double sum = 1e-30;
    double squares = 0;
    for (const Sample tap : out_) {
        sum += power_of(tap);
        squares += std::pow(power_of(tap), 2);
    }
    return kPilots * squares / (sum * sum);
}

/*!
 * Interpolates the channel between the pilots, from the taps that pilot_kurtosis() has left. Its
 * delay is known only modulo kPilots, and so its sign.
 */
std::optional<Header> OfdmFinder::decode_header(int shift) {
    keep_paths(out_, powers_);
    const int start = densest_window(powers_) - (kPilots - kLongestSpread) / 2 + shift;
    assign_zeros(in_, kPreamblePeriod);
    for (int delay = start + kPreamblePeriod; delay < start + kPreamblePeriod + kPilots; ++delay) {
        const Sample tap = out_[delay % kPilots];
        in_[delay % kPreamblePeriod] = powers_[delay % kPilots] > 0 ? tap : 0;
    }
    forward_fft(in_, out_);
    std::array<Sample, kHeaderSymbols> symbols;
    for (const float sign : {1.F, -1.F}) {
        for (size_t i = 0; i < symbols.size(); ++i)
            symbols[i] = sign * times(cells_[2 * i + 1], std::conj(out_[2 * i + 1]));
        if (const auto header = read_header(symbols.data()))
            return header;
    }
    return std::nullopt;
}

/*! Its delay behind the block's start, modulo the period. */
double OfdmFinder::first_path(const Header& header) {
    static const auto kWindow = [] {
        std::array<float, kPreamblePeriod> window{};
        for (int m = 0; m < kPreamblePeriod; ++m)
            window[m] = static_cast<float>(std::sin(M_PI * (m + 0.5) / kPreamblePeriod));
        return window;
    }();
    in_.resize(kPreamblePeriod);
    write_preamble(header, in_.data());
    for (int m = 0; m < kPreamblePeriod; ++m) // the window keeps a path's side lobes from counting
        in_[m] = times(cells_[m], std::conj(in_[m])) * kWindow[m];
    inverse_fft(in_, out_);
    keep_paths(out_, powers_);
    int delay = densest_window(powers_);
    for (const int end = delay + kLongestSpread;
         delay < end && powers_[delay % kPreamblePeriod] == 0;)
        ++delay;
    return delay;
}

/*!
 * A strong header is also read from a pair that only touches the preamble, at a wrong time.
 * It leaves the two periods in first_cells_ and cells_.
 */
bool OfdmFinder::fills_both_periods(int block, double fraction, Tuning tuning) {
    const auto excess_from = [&](int first) {
        take_periods(first, 1, fraction);
        take_cells(tuning);
        return pilot_kurtosis() - kNoiseKurtosis;
    };
    const double first = excess_from(block);
    first_cells_ = cells_;
    const auto [less, more] = std::minmax({first, excess_from(block + 2)});
    return more < kNoiseKurtosis || less > kLeastBalance * more;
}

OfdmFinder::Tuning OfdmFinder::best_tuning() {
    Tuning best{};
    double most = 0;
    for (const bool inverted : {false, true})
        for (int shift = -kMostShift; shift <= kMostShift; ++shift) {
            take_cells({shift, inverted});
            if (const double kurtosis = pilot_kurtosis(); kurtosis > most) {
                most = kurtosis;
                best = {shift, inverted};
            }
        }
    return best;
}

std::optional<Header> OfdmFinder::header_at(Tuning tuning) {
    take_cells(tuning);
    if (!(pilot_kurtosis() > kLeastKurtosis))
        return std::nullopt;
    if (const auto header = decode_header(0))
        return header;
    pilot_kurtosis();
    return decode_header(kPilots / 2); // of two paths that far apart, either may be the first
}

/*! \param roughly where the block starts in the frame, to within half a period */
void OfdmFinder::acquire(int block, double roughly, int symbols) {
    const double fraction = cycles_of(sums_[block]);
    if (!std::isfinite(fraction))
        return;
    take_periods(block, 2, fraction);
    // The search over all tunings costs more than the rest, so the last one is tried first.
    Tuning best{
        std::clamp(static_cast<int>(std::lround(last_bins_ - fraction)), -kMostShift, kMostShift),
        was_inverted_};
    std::optional<Header> header = header_at(best);
    if (!header)
        header = header_at(best = best_tuning());
    if (!header)
        return;
    last_bins_ = best.shift + fraction;
    was_inverted_ = best.inverted;
    const double late =
        roughly + std::remainder(kPreambleGuard - first_path(*header) - roughly, kPreamblePeriod);
    if (!fills_both_periods(block, fraction, best))
        return;
    const double start = kFirstBlock + kHop * (block - 1) - late;
    // The cells with their sizes, and without the empty bins, halve the error of the phases alone.
    const double turn = cycles_of(correlation(cells_.data(), first_cells_.data(), kPreamblePeriod));
    const double rest = std::remainder((best.inverted ? -turn : turn) - fraction, 1);
    const double bins = best.shift + fraction + (std::abs(rest) < kMostRefinement ? rest : 0);
    const double frequency = centre_ + bins / kPreamblePeriod;
    if (start >= -kPredictionSlack && start < symbols + kHop)
        found_.push_back({*header,
                          {best.inverted ? -frequency : frequency, best.inverted},
                          start * pulse_.sps,
                          false,
                          Waveform::ofdm});
}

} // namespace gr::ssbmd
