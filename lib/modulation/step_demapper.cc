// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ssbmd/kernels/step_demapper.h>

#include "modulation/step_lookup.h"
#include "support/decibel.h"

#include <algorithm>
#include <cstddef>
#include <utility>

namespace gr::ssbmd {
namespace {

constexpr double kLowestSnrDb = -30;
constexpr double kGridDb = 0.1;
constexpr int kGridPoints = 901;
/*! Cells between a point and the border to the next. Half as many would cost 0.003 dB. */
constexpr int kCellsPerScale = 32;

} // namespace

StepDemapper::StepDemapper(const Constellation& constellation, int quantizer_bits)
    : exact_(constellation, {quantizer_bits, LlrSign::positive_is_zero, 127 / kStepsPerNat}) {
    const Quantizer quantizer(constellation, quantizer_bits);

    cells_per_unit_ = quantizer_bits > 0
                          ? quantizer.cells_per_unit()
                          : static_cast<float>(kCellsPerScale / constellation.scale());
    const int half =
        quantizer_bits > 0 ? quantizer.cells() / 2 : kCellsPerScale * (constellation.size() + 8);
    for (int cell = -half; cell < half; ++cell)
        middles_.push_back((static_cast<float>(cell) + 0.5F) / cells_per_unit_);
}

void StepDemapper::demap(const float* samples, int count, double noise_variance, int8_t* steps) {
    const int32_t* entries = table_for(noise_variance).data();
    const auto cells = static_cast<int>(middles_.size());
    for (int left = exact_.constellation().bit_levels(); left > 0; left -= kLevelsPerEntry) {
        const int levels = std::min(left, kLevelsPerEntry);
        look_up_steps({entries, cells, cells_per_unit_, levels}, samples, count, steps);
        entries += cells + 1;
        steps += static_cast<std::ptrdiff_t>(levels) * count;
    }
}

const std::vector<int32_t>& StepDemapper::table_for(double noise_variance) {
    // With less noise than this, all steps but those next to a border saturate.
    const Constellation& points = exact_.constellation();
    const double least = std::pow(points.scale() / 8, 2) / points.power();
    const double place =
        std::round((-to_db(std::max(noise_variance, least)) - kLowestSnrDb) / kGridDb);
    const int index = place > 0 ? static_cast<int>(std::min(place, kGridPoints - 1.0)) : 0;
    auto& [snr_index, table] = tables_[index % tables_.size()];
    if (std::exchange(snr_index, index) == index)
        return table;
    const size_t cells = middles_.size();
    const size_t levels = exact_.constellation().bit_levels();
    llrs_.resize(levels * cells);
    exact_.demap(middles_.data(), static_cast<int>(cells), from_db(-kLowestSnrDb - index * kGridDb),
                 llrs_.data());
    table.resize((levels + kLevelsPerEntry - 1) / kLevelsPerEntry * (cells + 1));
    auto* bytes = reinterpret_cast<int8_t*>(table.data());
    for (size_t level = 0; level < levels; ++level)
        for (size_t cell = 0; cell < cells; ++cell)
            bytes[(level / kLevelsPerEntry * (cells + 1) + cell) * kLevelsPerEntry +
                  level % kLevelsPerEntry] =
                static_cast<int8_t>(std::lrint(llrs_[level * cells + cell] * kStepsPerNat));
    return table;
}

} // namespace gr::ssbmd
