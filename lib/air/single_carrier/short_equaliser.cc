// SPDX-License-Identifier: GPL-3.0-or-later
#include "air/single_carrier/short_equaliser.h"

#include "air/common/sample_loops.h"
#include "air/common/sum_loops.h"

namespace gr::ssbmd {
namespace {

// What a term must gain, in noise variances. By chance, the best of 20 useless ones gains 10 once
// in 1000 frames. But a channel that needs one term mostly needs weaker ones too.
constexpr double kFirstTermGain = 10;
constexpr double kTermGain = 4;

} // namespace

int ShortEqualiser::fit(const Sample* symbols, const KnownSymbols& known, const Samples& gains,
                        double carrier) {
    carrier_ = carrier;
    const auto count = static_cast<int>(known.positions.size());
    for (Samples& column : columns_)
        column.resize(count);
    for (int tap = 0; tap < kTaps; ++tap)
        gather(symbols + tap - kBefore, known.positions, columns_[tap].data());
    phasors(-carrier, known.positions.data(), count, columns_[kDc].data());
    for (int i = 0; i < count; ++i) {
        const Sample* at = symbols + known.positions[i];
        const Sample dc = columns_[kDc][i];
        columns_[kImage][i] = times(std::conj(*at), times(dc, dc));
        columns_[kTerms][i] = times(known.values[i], gains[i]);
    }

    return choose_terms(count);
}

/*!
 * Gauss-Jordan elimination on the normal equations brings in one term at a time. It needs only
 * their diagonal, the target's column and the chosen terms' rows, so the rest is never computed.
 */
int ShortEqualiser::choose_terms(int count) {
    using Row = std::array<std::complex<double>, kTerms + 1>;
    const auto row_of = [&](int term) {
        Row row;
        for (int column = 0; column <= kTerms; ++column)
            row[column] = correlation(columns_[column].data(), columns_[term].data(), count);
        return row;
    };
    const auto eliminate = [](Row& row, int term, const Row& pivot_row) {
        const auto factor = row[term];
        for (int column = 0; column <= kTerms; ++column)
            row[column] -= times(factor, pivot_row[column]);
    };
    Row target = row_of(kTerms); // its last entry is the remaining error
    std::array<double, kTerms> energies{};
    for (int term = 0; term < kTerms; ++term)
        energies[term] = energy_of(columns_[term].data(), count);
    const double least_pivot = 1e-3 * energies[kBefore] + 1e-20;
    std::array<Row, kTerms> rows;
    std::array<int, kTerms> kept{};
    int terms = 0;
    for (int next = energies[kBefore] > least_pivot ? kBefore : -1; next >= 0;) {
        Row& row = rows[terms] = row_of(next);
        for (int i = 0; i < terms; ++i)
            eliminate(row, kept[i], rows[i]);
        const double pivot = energies[next];
        for (int term = 0; term < kTerms; ++term)
            energies[term] -= power_of(row[term]) / pivot;
        energies[next] = 0;
        for (auto& entry : row)
            entry /= pivot;
        for (int i = 0; i < terms; ++i)
            eliminate(rows[i], next, row);
        eliminate(target, next, row);
        kept[terms++] = next;

        double best = (terms == 1 ? kFirstTermGain : kTermGain) *
                      std::max(target[kTerms].real(), least_pivot * 1e-2) / (count - terms);
        next = -1;
        for (int term = 0; term < kTerms; ++term)
            if (energies[term] > least_pivot && power_of(target[term]) > best * energies[term]) {
                best = power_of(target[term]) / energies[term];
                next = term;
            }
    }
    weights_ = {};
    for (int i = 0; i < terms; ++i)
        weights_[kept[i]] = Sample(rows[i][kTerms]);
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
