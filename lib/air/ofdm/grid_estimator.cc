// SPDX-License-Identifier: GPL-3.0-or-later
#include "air/ofdm/grid_estimator.h"

#include "air/common/oscillator.h"

#include <numeric>
#include <utility>

namespace gr::ssbmd {
namespace {

/*! The filters and the FFT leave about this much, over the grid's power of 1. */
constexpr float kLeastUsualNoise = 3e-6F;
constexpr double kUsualClockOffset = 300e-6;
constexpr double kMostClockOffset = 600e-6;
/*! Squared errors count up to this many times the noise, which leaves out 0.25% of its power. */
constexpr float kOutlier = 6;
/*! In standard deviations, the excess at which subcarriers or a row get a noise of their own. */
constexpr float kSignificance = 6;
constexpr float kNoisyRow = 1.5F;
constexpr int kWidths[] = {1, 4, 16, 64};

int row_of(int place) { return place / kSubcarriers; }
int index_of(int place) { return place % kSubcarriers; }

} // namespace

float GridEstimator::noise_of(const Cell& cell) const {
    const int index = index_of(cell.place);
    return noise_[index] * row_factors_[row_of(cell.place)] +
           power_of(response_[index]) * cell.variance;
}

/*! Of a row's middle, from the preamble's. */
double GridEstimator::time_of(int row) const {
    return layout_->rows[row].start + layout_->rows[row].size / 2.0 -
           (kPreambleGuard + kPreamblePeriod);
}

void GridEstimator::start(const OfdmLayout& layout, const Header& header, Samples& grid,
                          const std::vector<float>& lost) {
    layout_ = &layout;
    grid_ = &grid;
    lost_ = lost;
    lost_.resize(kSubcarriers);
    std::array<Sample, kPreamblePeriod> preamble;
    write_preamble(header, preamble.data());
    cells_.clear();
    for (int row = 0; row < OfdmLayout::kPreambleRows; ++row)
        for (int m = 0; m < kPreamblePeriod; ++m)
            if (is_used(kPreambleStride * m))
                cells_.push_back({row * kSubcarriers + kPreambleStride * m, preamble[m], 0});
    const size_t of_preamble = cells_.size();
    for (size_t i = 0; i < layout.pilots.size(); ++i)
        cells_.push_back({layout.pilot_places[i], layout.pilots[i], 0});
    known_ = cells_.size();
    phases_.assign(layout.rows.size(), 0);
    row_factors_.assign(layout.rows.size(), 1);
    response_.assign(kSubcarriers, 0);
    clock_offset_ = 0;

    guess_noise();
    fit_response(of_preamble);
    fit_phases();
    fit_usual_noise();
    fit_noise();
    fit_response(known_);
    fit_usual_noise();
    fit_noise();
}

void GridEstimator::improve(const Reference& data) {
    cells_.resize(known_);
    for (size_t i = 0; i < data.means.size(); ++i)
        cells_.push_back({layout_->data_places[i], data.means[i], data.variances[i]});
    fit_phases();
    fit_response(cells_.size());
    fit_usual_noise();
    fit_noise();
}

/*! From the difference of the preamble's two periods. */
void GridEstimator::guess_noise() {
    const Samples& grid = *grid_;
    errors_.clear();
    for (int index = 0; index < kSubcarriers; index += kPreambleStride)
        errors_.push_back(power_of(grid[index] - grid[kSubcarriers + index]) / 2);
    sums_ = errors_;
    usual_noise_ = std::max(median_of(sums_) / static_cast<float>(M_LN2), kLeastUsualNoise);
    noise_.resize(kSubcarriers);
    for (int index = 0; index < kSubcarriers; ++index) {
        const float own = errors_[index / kPreambleStride];
        noise_[index] = (own > kOutlier * usual_noise_ ? own : usual_noise_) +
                        lost_[index] / (1.001F - std::min(lost_[index], 1.F));
    }
}

void GridEstimator::fit_response(size_t cells) {
    correlations_.assign(kSubcarriers, 0);
    weights_.assign(kSubcarriers, 0);
    for (size_t i = 0; i < cells; ++i) {
        const Cell& cell = cells_[i];
        const float precision = 1 / noise_of(cell);
        correlations_[index_of(cell.place)] +=
            precision * times((*grid_)[cell.place], std::conj(cell.mean));
        weights_[index_of(cell.place)] += precision * power_of(cell.mean);
    }
    const int paths = paths_.estimate(correlations_, weights_, response_);
    response_error_ =
        static_cast<float>(paths) / std::accumulate(weights_.begin(), weights_.end(), 1e-20F);
}

/*! Row by row, so that the drift is known well enough for each before its turn comes. */
void GridEstimator::fit_phases() {
    const auto rows = static_cast<int>(layout_->rows.size());
    by_row_.resize(rows);
    for (std::vector<Cell>& cells : by_row_)
        cells.clear();
    for (const Cell& cell : cells_)
        by_row_[row_of(cell.place)].push_back(cell);
    const auto cycles_a_subcarrier = [&](int row, double drift) {
        return drift * time_of(row) / kSubcarriers;
    };
    double drift = 0;
    double information = 1 / (kUsualClockOffset * kUsualClockOffset);
    // Gives the row's phase at the drift so far, and with \p learns a Newton step on that.
    const auto measure = [&](int row, bool learns) {
        Sample sums[2];
        double moments[3] = {1e-20};
        for (const Cell& cell : by_row_[row]) {
            const auto k = static_cast<float>(index_of(cell.place) - kCentre);
            const Sample expected = times(response_[index_of(cell.place)], cell.mean);
            const float precision = 1 / noise_of(cell);
            const Sample seen = precision * times(times((*grid_)[cell.place], std::conj(expected)),
                                                  phasor(-k * cycles_a_subcarrier(row, drift)));
            sums[0] += seen;
            sums[1] += k * seen;
            const float weight = precision * power_of(expected);
            moments[0] += weight;
            moments[1] += k * weight;
            moments[2] += k * k * weight;
        }
        const double cycles = cycles_of(sums[0]);
        const double lever = 2 * M_PI * cycles_a_subcarrier(row, 1);
        if (learns) {
            information += 2 * lever * lever * (moments[2] - moments[1] * moments[1] / moments[0]);
            drift += 2 * lever * times(sums[1], phasor(-cycles)).imag() / information;
            drift =
                std::isfinite(drift) ? std::clamp(drift, -kMostClockOffset, kMostClockOffset) : 0;
        }
        return std::isfinite(cycles) ? cycles : 0;
    };
    for (int row = OfdmLayout::kPreambleRows; row < rows; ++row)
        measure(row, true);
    for (int row = 0; row < rows; ++row) {
        const double cycles = measure(row, false);
        const double step = cycles_a_subcarrier(row, drift);
        Oscillator(-step, step * kCentre - cycles)
            .mix(&(*grid_)[size_t{kSubcarriers} * row], kSubcarriers);
        phases_[row] += cycles;
    }
    clock_offset_ += drift;
}

double GridEstimator::frequency() const {
    double cycles = 0;
    for (size_t row = OfdmLayout::kPreambleRows; row < phases_.size(); ++row)
        cycles += std::remainder(
            phases_[row] - (row == OfdmLayout::kPreambleRows ? 0 : phases_[row - 1]), 1);
    return cycles / time_of(static_cast<int>(phases_.size()) - 1);
}

void GridEstimator::fit_usual_noise() {
    errors_.resize(known_);
    for (size_t i = 0; i < known_; ++i) {
        const Cell& cell = cells_[i];
        errors_[i] =
            power_of((*grid_)[cell.place] - times(response_[index_of(cell.place)], cell.mean));
    }
    sums_ = errors_;
    const float limit = kOutlier * median_of(sums_) / static_cast<float>(M_LN2);
    float sum = 0;
    float count = 1e-9F;
    for (size_t i = 0; i < known_; ++i)
        if (noise_of(cells_[i]) < 2 * usual_noise_) {
            sum += std::min(errors_[i], limit);
            count += 1;
        }
    usual_noise_ = std::max(count > 1 ? sum / count : limit / kOutlier, kLeastUsualNoise);

    // A burst raises a whole row. The median of its errors is not moved by a narrow interferer.
    size_t first = 0;
    for (size_t row = 0; row < row_factors_.size(); ++row) {
        sums_.clear();
        for (; first < known_ && row_of(cells_[first].place) == static_cast<int>(row); ++first)
            sums_.push_back(errors_[first]);
        const float factor =
            sums_.empty() ? 1 : median_of(sums_) / static_cast<float>(M_LN2) / usual_noise_;
        const float chance = kSignificance / std::sqrt(static_cast<float>(sums_.size()) + 1e-9F);
        row_factors_[row] = factor > std::max(kNoisyRow, 1 + chance) ? factor : 1;
    }
}

/*! Gives each run of \p width subcarriers with a clear excess its own noise, and takes it out. */
void GridEstimator::raise_noise(int width, const std::vector<float>& sums,
                                std::vector<float>& weights) {
    for (int first = 0; first + width <= kSubcarriers; first += (width + 1) / 2) {
        float sum = 0;
        float weight = 0;
        for (int index = first; index < first + width; ++index)
            if (weights[index] > 0) {
                sum += sums[index];
                weight += weights[index];
            }
        if (!(sum > kSignificance * std::sqrt(weight)))
            continue;
        for (int index = first; index < first + width; ++index)
            if (std::exchange(weights[index], 0) > 0)
                noise_[index] += sum / weight;
    }
}

/*!
 * A cell's squared error has the mean v, the noise plus what is unknown of the cell, and the
 * variance v^2. So it counts with the weight 1 / v^2, be it a pilot or data.
 */
void GridEstimator::fit_noise() {
    for (int index = 0; index < kSubcarriers; ++index) {
        const float lost = std::min(lost_[index], 1.F);
        noise_[index] =
            usual_noise_ + (power_of(response_[index]) + usual_noise_) * lost / (1.001F - lost);
    }
    sums_.assign(kSubcarriers, 0);
    weights_.assign(kSubcarriers, 0);
    for (const Cell& cell : cells_) {
        const int index = index_of(cell.place);
        const float precision = 1 / noise_of(cell);
        const float error = power_of((*grid_)[cell.place] - times(response_[index], cell.mean));
        sums_[index] += (error * precision - 1) * precision;
        weights_[index] += precision * precision;
    }
    // Data of which nothing is known shows the noise by its power alone.
    for (size_t row = OfdmLayout::kPreambleRows;
         cells_.size() == known_ && row < row_factors_.size(); ++row) {
        if (layout_->rows[row].size != kSubcarriers)
            continue;
        const Sample* cells = &(*grid_)[row * kSubcarriers];
        const float factor = row_factors_[row];
        for (int index = 0; index < kSubcarriers; ++index) {
            const float precision = 1 / (factor * noise_[index] + power_of(response_[index]));
            sums_[index] += (power_of(cells[index]) * precision - 1) * precision;
            weights_[index] += precision * precision;
        }
    }
    for (const int width : kWidths)
        raise_noise(width, sums_, weights_);

    // The fit takes its error's variance off the known cells, and adds it to the others. A row's
    // phase has the error of half a sample over its known cells.
    const auto pilots_a_row = static_cast<float>(layout_->pilots.size()) /
                              static_cast<float>(row_factors_.size() - OfdmLayout::kPreambleRows);
    const float added = 2 * response_error_ + usual_noise_ / pilots_a_row;
    total_noise_.resize(kSubcarriers);
    for (int index = 0; index < kSubcarriers; ++index)
        total_noise_[index] = noise_[index] + added;
}

} // namespace gr::ssbmd
