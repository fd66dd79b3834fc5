// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ssbmd/kernels/soft_bit_demapper.h>

#include "modulation/exact_llr.h"
#include "modulation/noise_variance.h"
#include "modulation/soft_bit_lookup.h"
#include "support/decibel.h"

#include <algorithm>
#include <cstddef>
#include <cstring>
#include <utility>

namespace gr::ssbmd {
namespace {

constexpr double kLowestTableDb = -30;
constexpr double kGridDb = 0.1;
constexpr int kTableSnrs = 901;
/*! Cells between a point and the border to the next. Half as many would cost 0.003 dB. */
constexpr int kCellsPerScale = 32;

constexpr float kLlrLimit = kMaxSoftBit / kSoftBitScale;

// The grid of a symbol's own variance, behind a quantizer: 64 rows an octave, which a float's
// exponent and first 6 mantissa bits give without a logarithm. The last row is for erasures.
constexpr int kLeastOctave = -20;
constexpr int kOctaves = 32;
constexpr int kRowBits = 6;
constexpr int kErasedRow = kOctaves << kRowBits;
constexpr int kDroppedBits = FLT_MANT_DIG - 1 - kRowBits;
constexpr int kFirstRow = (FLT_MAX_EXP - 1 + kLeastOctave) << kRowBits;

int row_of(float variance) {
    int32_t word = 0;
    std::memcpy(&word, &variance, sizeof word);
    return erases(variance) ? kErasedRow
                            : std::clamp((word >> kDroppedBits) - kFirstRow, 0, kErasedRow - 1);
}

/*! The middle of the variances in a row. */
double variance_of(int row) {
    constexpr int kRows = 1 << kRowBits;
    return row == kErasedRow
               ? HUGE_VAL
               : std::ldexp(1 + (row % kRows + 0.5) / kRows, kLeastOctave + row / kRows);
}

} // namespace

SoftBitDemapper::SoftBitDemapper(const Constellation& constellation, int quantizer_bits)
    : exact_(constellation, {quantizer_bits, LlrSign::positive_is_zero, kLlrLimit}) {
    const Quantizer quantizer(constellation, quantizer_bits);

    cells_per_unit_ = quantizer_bits > 0
                          ? quantizer.cells_per_unit()
                          : static_cast<float>(kCellsPerScale / constellation.scale());
    const int half =
        quantizer_bits > 0 ? quantizer.cells() / 2 : kCellsPerScale * (constellation.size() + 8);
    for (int cell = -half; cell < half; ++cell)
        middles_.push_back((static_cast<float>(cell) + 0.5F) / cells_per_unit_);
}

void SoftBitDemapper::demap(const float* samples, int count, double noise_variance,
                            int8_t* soft_bits) {
    const int32_t* entries = table_for(noise_variance).data();
    const auto cells = static_cast<int>(middles_.size());
    for (int left = exact_.constellation().coded_levels(); left > 0; left -= kLevelsPerEntry) {
        const int levels = std::min(left, kLevelsPerEntry);
        look_up_soft_bits({entries, cells, cells_per_unit_, levels}, samples, count, soft_bits);
        entries += cells + 1;
        soft_bits += static_cast<std::ptrdiff_t>(levels) * count;
    }
}

void SoftBitDemapper::demap_per_symbol(const float* samples, int count,
                                       const float* noise_variances, int8_t* soft_bits) {
    const Quantizer quantizer = exact_.quantizer_;
    if (quantizer.bits() == 0) {
        exact_llrs({exact_.model(), 0, noise_variances, kLlrLimit, 1}, samples, count, soft_bits);
        return;
    }
    const ptrdiff_t levels = exact_.constellation().coded_levels();
    cell_entries_.resize(size_t{kErasedRow + 1} * quantizer.cells());
    for (int i = 0; i < count; ++i) {
        const int row = row_of(noise_variances[i]);
        const int cell = quantizer.cell(samples[i]);
        CellEntry& entry = cell_entries_[row * quantizer.cells() + cell];
        if (!std::exchange(entry.known, true)) {
            const float* llr =
                exact_.cell_llrs(cell, exact_.constellation().power() * variance_of(row));
            for (ptrdiff_t level = 0; level < levels; ++level)
                entry.soft_bits[level] =
                    static_cast<int8_t>(std::lrint(llr[level] * kSoftBitScale));
        }
        const bool has_llrs = row == kErasedRow || std::isfinite(samples[i]);
        for (ptrdiff_t level = 0; level < levels; ++level)
            soft_bits[level * count + i] = has_llrs ? entry.soft_bits[level] : int8_t{0};
    }
}

const std::vector<int32_t>& SoftBitDemapper::table_for(double noise_variance) {
    // With less noise than this, all soft bits but those next to a border saturate.
    const Constellation& points = exact_.constellation();
    const double least = std::pow(points.scale() / 8, 2) / points.power();
    const double place =
        std::round((-to_db(std::max(noise_variance, least)) - kLowestTableDb) / kGridDb);
    const int index = place > 0 ? static_cast<int>(std::min(place, kTableSnrs - 1.0)) : 0;
    auto& [snr_index, table] = tables_[index % tables_.size()];
    if (std::exchange(snr_index, index) == index)
        return table;
    const size_t cells = middles_.size();
    const size_t levels = exact_.constellation().coded_levels();
    llrs_.resize(levels * cells);
    exact_.demap(middles_.data(), static_cast<int>(cells),
                 from_db(-kLowestTableDb - index * kGridDb), llrs_.data());
    table.resize((levels + kLevelsPerEntry - 1) / kLevelsPerEntry * (cells + 1));
    auto* bytes = reinterpret_cast<int8_t*>(table.data());
    for (size_t level = 0; level < levels; ++level)
        for (size_t cell = 0; cell < cells; ++cell)
            bytes[(level / kLevelsPerEntry * (cells + 1) + cell) * kLevelsPerEntry +
                  level % kLevelsPerEntry] =
                static_cast<int8_t>(std::lrint(llrs_[level * cells + cell] * kSoftBitScale));
    return table;
}

} // namespace gr::ssbmd
