// SPDX-License-Identifier: GPL-3.0-or-later
#include "air/common/noise_spectrum.h"

#include "air/common/sample.h"
#include "air/common/sum_loops.h"

#include <numeric>

namespace gr::ssbmd {
namespace {

constexpr int kScaleBands = 64;
/*! In nats, beyond ln of the number of places tried. */
constexpr float kBandSignificance = 2.5F;
/*! White noise passes for coloured in about one frame of 1000. */
constexpr float kFirstSignificance = 7.5F;
/*! A spur's own bins only are raised if they are this far above the model. */
constexpr int kWidestSpur = 2;

class DensityFit {
public:
    DensityFit(const std::vector<float>& periodogram, std::vector<float>& density)
        : periodogram_(periodogram), density_(density), size_(static_cast<int>(density.size())),
          ratios_(size_) {
        update_ratios();
    }

    void scale_to_median() {
        const int width = size_ / kScaleBands;
        std::vector<float> means(kScaleBands);
        for (int i = 0; i < size_; ++i)
            means[i / width] += ratios_[i] / static_cast<float>(width);
        const float scale = std::max(median_of(means), 1e-6F);
        for (float& value : density_)
            value *= scale;
        update_ratios();
    }

    /*!
     * Tests triangular windows that reach \p width bins to each side.
     * \return whether one was significant
     */
    bool adjust(int width, float significance) {
        const int cells = size_ / width;
        // A window holds 1.5 width independent exponential values, or 1 at width 1.
        const float values = width == 1 ? 1 : 1.5F * static_cast<float>(width);
        const float threshold = std::log(static_cast<float>(cells)) + significance;
        const float per_bin = 1 / static_cast<float>(width);
        factors_.assign(cells + 1, 0);
        for (int cell = 0; cell < cells; ++cell) {
            float falling = 0;
            float rising = 0;
            for (int i = 0; i < width; ++i) {
                const float ratio = ratios_[cell * width + i];
                rising += ratio * static_cast<float>(i) * per_bin;
                falling += ratio;
            }
            factors_[cell] += (falling - rising) * per_bin;
            factors_[(cell + 1) % cells] += rising * per_bin;
        }
        bool changed = false;
        for (float& mean : factors_) {
            const bool significant = mean > 0 && values * (mean - 1) * (mean - 1) > threshold &&
                                     values * (mean - 1 - std::log(mean)) > threshold;
            mean = significant ? std::max(mean, 0.25F) : 1;
            changed = changed || significant;
        }
        factors_[cells] = factors_[0];
        if (!changed)
            return false;
        for (int cell = 0; cell < cells; ++cell)
            for (int i = 0; i < width; ++i)
                density_[cell * width + i] *=
                    factors_[cell] +
                    (factors_[cell + 1] - factors_[cell]) * static_cast<float>(i) * per_bin;
        update_ratios();
        return true;
    }

private:
    void update_ratios() {
        for (int i = 0; i < size_; ++i)
            ratios_[i] = periodogram_[i] / density_[i];
    }

    const std::vector<float>& periodogram_;
    std::vector<float>& density_;
    int size_;
    std::vector<float> ratios_;
    std::vector<float> factors_;
};

} // namespace

bool fit_density(const std::vector<float>& periodogram, std::vector<float>& density) {
    DensityFit fit(periodogram, density);
    fit.scale_to_median();
    const auto size = static_cast<int>(density.size());
    int widest = 1;
    while (size % (2 * widest) == 0 && 16 * widest <= size)
        widest *= 2;
    // Strong spurs go first, or they would be smeared over a wide window.
    bool coloured = false;
    for (int width = 1; width <= kWidestSpur; width *= 2)
        coloured = fit.adjust(width, 2 * kFirstSignificance) || coloured;
    for (int width = widest; width >= 1; width /= 2)
        coloured = fit.adjust(width, coloured ? kBandSignificance : kFirstSignificance) || coloured;
    // Once the noise is known to be coloured, weaker evidence of its shape is worth taking.
    for (int width = widest; coloured && width >= 8; width /= 2)
        fit.adjust(width, 0);
    return coloured;
}

} // namespace gr::ssbmd
