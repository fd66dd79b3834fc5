// SPDX-License-Identifier: GPL-3.0-or-later
#include "air/single_carrier/short_equaliser.h"

#include <volk/volk.h>

namespace gr::ssbmd {
namespace {

// What a term must gain, in noise variances. By chance, the best of 20 useless ones gains 10 once
// in 1000 frames. But a channel that needs one term mostly needs weaker ones too.
constexpr double kFirstSignificance = 10;
constexpr double kSignificance = 4;

} // namespace

int ShortEqualiser::fit(const Sample* symbols, const KnownSymbols& known, const Samples& gains,
                        double carrier) {
    carrier_ = carrier;
    const auto count = static_cast<unsigned>(known.positions.size());
    for (Samples& column : columns_)
        column.resize(count);
    for (size_t i = 0; i < count; ++i) {
        const Sample* at = symbols + known.positions[i];
        for (int tap = 0; tap < kTaps; ++tap)
            columns_[tap][i] = at[tap - kBefore];
        const Sample dc = columns_[kDc][i] = phasor(-carrier * known.positions[i]);
        columns_[kImage][i] = times(std::conj(*at), times(dc, dc));
        columns_[kTerms][i] = times(known.values[i], gains[i]);
    }

    // The normal equations, with the target's row and column. Gauss-Jordan elimination brings in
    // one term at a time, and leaves the remaining error in the corner.
    std::array<std::array<std::complex<double>, kTerms + 1>, kTerms + 1> matrix;
    for (int row = 0; row <= kTerms; ++row)
        for (int column = row; column <= kTerms; ++column) {
            Sample sum;
            volk_32fc_x2_conjugate_dot_prod_32fc(&sum, columns_[column].data(),
                                                 columns_[row].data(), count);
            matrix[row][column] = sum;
            matrix[column][row] = std::conj(sum);
        }
    const double least_pivot = 1e-3 * matrix[kBefore][kBefore].real() + 1e-20;
    std::array<bool, kTerms> kept{};
    int terms = 0;
    for (int next = matrix[kBefore][kBefore].real() > least_pivot ? kBefore : -1; next >= 0;) {
        kept[next] = true;
        ++terms;
        const double pivot = matrix[next][next].real();
        for (auto& entry : matrix[next])
            entry /= pivot;
        for (int row = 0; row <= kTerms; ++row)
            if (const auto factor = matrix[row][next]; row != next)
                for (int column = 0; column <= kTerms; ++column)
                    matrix[row][column] -= factor * matrix[next][column];

        double best = (terms == 1 ? kFirstSignificance : kSignificance) *
                      std::max(matrix[kTerms][kTerms].real(), least_pivot * 1e-2) / (count - terms);
        next = -1;
        for (int term = 0; term < kTerms; ++term) {
            const double energy = matrix[term][term].real();
            if (!kept[term] && energy > least_pivot &&
                power_of(matrix[term][kTerms]) > best * energy) {
                best = power_of(matrix[term][kTerms]) / energy;
                next = term;
            }
        }
    }
    for (int term = 0; term < kTerms; ++term)
        weights_[term] = kept[term] ? Sample(matrix[term][kTerms]) : Sample();
    return terms;
}

double ShortEqualiser::echo_power() const {
    double power = 0;
    for (int tap = 0; tap < kTaps; ++tap)
        power += tap == kBefore ? 0 : power_of(weights_[tap]);
    return power / (power_of(weights_[kBefore]) + 1e-30);
}

void ShortEqualiser::apply(const Sample* symbols, int count, Samples& out) {
    const auto filter = [&](int part, Samples& result) {
        taps_.clear();
        for (int tap = 0; tap < kTaps; ++tap)
            if (weights_[tap] != Sample())
                taps_.push_back({tap - kBefore, as_floats(&weights_[tap])[part]});
        result.resize(count);
        weighted_sum(symbols, taps_, count, result.data());
    };
    filter(0, out);
    filter(1, imaginary_part_);
    for (int i = 0; i < count; ++i)
        out[i] += Sample(-imaginary_part_[i].imag(), imaginary_part_[i].real());
    if (weights_[kDc] == Sample() && weights_[kImage] == Sample())
        return;
    Sample dc;
    const Sample rotation = phasor(-carrier_);
    for (int i = 0; i < count; ++i) {
        dc = i % 256 == 0 ? phasor(-carrier_ * i) : times(dc, rotation);
        out[i] +=
            times(dc, weights_[kDc] + times(weights_[kImage], times(dc, std::conj(symbols[i]))));
    }
}

} // namespace gr::ssbmd
