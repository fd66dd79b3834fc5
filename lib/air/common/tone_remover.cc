// SPDX-License-Identifier: GPL-3.0-or-later
#include "air/common/tone_remover.h"

#include "air/common/oscillator.h"
#include "air/common/sum_loops.h"

#include <array>

#include <volk/volk.h>

namespace gr::ssbmd {
namespace {

constexpr int kMaxRounds = 3;
constexpr size_t kMaxTonesPerRound = 8;
/*! The floor is the median of bands of this many bins. */
constexpr int kBandBins = 128;
/*! A bin of noise or data exceeds this many times its mean once in 10^10. */
constexpr float kPeakOverFloor = 23;
/*! Weaker peaks may be skirts of the strongest, and wait for the next round. */
constexpr float kLeastShareOfStrongest = 0.01F;
/*!
 * A tone's amplitude is a polynomial in time, which absorbs an error in its frequency, and drift.
 */
constexpr int kPolynomials = 3;
/*! What a higher term must gain, in units of the signal that it takes away by chance. */
constexpr double kToneSignificance = 6;
constexpr int kBlocks = 64;
constexpr double kHannPower = 3.0 / 8;

/*! Orthonormal on -1 to 1. */
std::array<float, kPolynomials> legendre(float x) {
    return {1, std::sqrt(3.F) * x, std::sqrt(1.25F) * (3 * x * x - 1)};
}

} // namespace

double ToneRemover::remove(Sample* samples, int count) {
    double removed = 0;
    for (int round = 0; round < kMaxRounds; ++round) {
        find_peaks(samples, count);
        if (peaks_.empty())
            break;
        for (const Peak& peak : peaks_)
            removed += subtract(samples, count, peak.bin / static_cast<double>(spectrum_.size()),
                                peak.floor / (kHannPower * count * count));
    }
    return removed;
}

void ToneRemover::find_peaks(const Sample* samples, int count) {
    if (static_cast<int>(window_.size()) != count) {
        window_.resize(count);
        for (int i = 0; i < count; ++i)
            window_[i] = (1 - phasor((i + 0.5) / count).real()) / 2;
    }
    const int size = fft_size(std::max(count, 8 * kBandBins));
    // Scaled, so that no power overflows a float.
    const float scale =
        1 / std::sqrt(energy_of(samples, count) / static_cast<float>(count) + 1e-30F);
    windowed_.assign(size, {});
    for (int i = 0; i < count; ++i)
        windowed_[i] = samples[i] * (window_[i] * scale);
    forward_fft(windowed_, spectrum_);
    powers_.resize(size);
    volk_32fc_magnitude_squared_32f(powers_.data(), spectrum_.data(), size);

    const int bands = size / kBandBins;
    floors_.resize(bands);
    for (int band = 0; band < bands; ++band) {
        band_.clear();
        for (int i = 0; i < kBandBins; i += 2) // under the window, neighbours say much the same
            band_.push_back(powers_[band * kBandBins + i]);
        floors_[band] = median_of(band_) / static_cast<float>(M_LN2);
    }
    peaks_.clear();
    for (int band = 0; band < bands; ++band) {
        // The highest of three, as the signal's edge may lie within a band.
        const float floor =
            std::max({floors_[(band + bands - 1) % bands], floors_[band],
                      floors_[(band + 1) % bands], 1e-6F * static_cast<float>(count)});
        for (int bin = band * kBandBins; bin < (band + 1) * kBandBins; ++bin)
            if (const float power = powers_[bin]; power > kPeakOverFloor * floor &&
                                                  power >= powers_[(bin + size - 1) % size] &&
                                                  power > powers_[(bin + 1) % size])
                peaks_.push_back({power, floor / scale / scale, bin});
    }
    std::sort(peaks_.begin(), peaks_.end(),
              [](const Peak& a, const Peak& b) { return a.power > b.power; });
    while (peaks_.size() > kMaxTonesPerRound ||
           (!peaks_.empty() && peaks_.back().power < kLeastShareOfStrongest * peaks_[0].power))
        peaks_.pop_back();
}

/*!
 * \param floor the variance that the rest of the signal gives an amplitude.
 * \return the tone's power
 */
double ToneRemover::subtract(Sample* samples, int count, double frequency, double floor) {
    const int block = (count + kBlocks - 1) / kBlocks;
    const auto correlate_blocks = [&] {
        carrier_.assign(count, 1);
        Oscillator(frequency).mix(carrier_.data(), count);
        sums_.clear();
        times_.clear();
        for (int start = 0; start < count; start += block) {
            const int length = std::min(block, count - start);
            sums_.push_back(correlation(samples + start, &carrier_[start], length) /
                            static_cast<float>(count));
            times_.push_back(start + length / 2);
        }
    };
    correlate_blocks();
    frequency += tone_search_.strongest(sums_, times_, 0, 0.75 / count).frequency;
    correlate_blocks();

    const float per_sample = 2 / static_cast<float>(count);
    std::array<Sample, kPolynomials> amplitudes{};
    double power = 0;
    for (int order = 0; order < kPolynomials; ++order) {
        Sample& amplitude = amplitudes[order];
        for (size_t i = 0; i < sums_.size(); ++i)
            amplitude += sums_[i] * legendre(static_cast<float>(times_[i]) * per_sample - 1)[order];
        if (order > 0 && power_of(amplitude) < kToneSignificance * floor)
            amplitude = 0;
        power += power_of(amplitude);
    }
    for (int i = 0; i < count; ++i) {
        const auto weights = legendre(static_cast<float>(i) * per_sample - 1);
        samples[i] -= times(carrier_[i], amplitudes[0] + amplitudes[1] * weights[1] +
                                             amplitudes[2] * weights[2]);
    }
    return power;
}

} // namespace gr::ssbmd
