// SPDX-License-Identifier: GPL-3.0-or-later
#include "air/ofdm/path_estimator.h"

#include "air/common/oscillator.h"

namespace gr::ssbmd {
namespace {

constexpr int kStepsPerSymbol = 4;
constexpr int kSize = kStepsPerSymbol * kSubcarriers;
// The delays that are tried, behind the start of the receiver's window.
constexpr int kFirstDelay = -2 * kStepsPerSymbol;
constexpr ptrdiff_t kDelays = ptrdiff_t{kGuard - kTaper + 4} * kStepsPerSymbol;
constexpr size_t kMaxPaths = 96;
/*! In nats. Noise alone gives some delay this much in about half of the frames. */
constexpr double kLeastGain = 5.5;
/*! Of a column's energy. With less left, it only repeats the chosen ones. */
constexpr double kLeastNorm = 2e-4;
/*! Keeps the Gram matrix positive definite despite the rounding of its FFT. */
constexpr double kRidge = 2e-5;

} // namespace

/*! Values on every \p stride th subcarrier alone need a shorter transform, which repeats. */
template <typename T>
void PathEstimator::to_delays(const T& by_subcarrier, int stride) {
    const ptrdiff_t half = kCentre / stride;
    assign_zeros(in_, kSize / stride);
    Sample* below = &in_[in_.size() - half];
    for (ptrdiff_t i = 0; i < half; ++i) {
        in_[i] = by_subcarrier[kCentre + i * stride];
        below[i] = by_subcarrier[i * stride];
    }
    inverse_fft(in_, out_);
}

int PathEstimator::choose_paths(const std::vector<Complex>& gram, double noise) {
    const double energy = gram[kDelays].real();
    norms_.assign(kDelays, energy);
    projections_.resize(kMaxPaths * kDelays);
    chosen_.clear();
    gains_.clear();
    while (chosen_.size() < kMaxPaths) {
        ptrdiff_t best = -1;
        double most = kLeastGain * noise;
        for (ptrdiff_t i = 0; i < kDelays; ++i)
            if (norms_[i] > kLeastNorm * energy && power_of(unexplained_[i]) > most * norms_[i]) {
                most = power_of(unexplained_[i]) / norms_[i];
                best = i;
            }
        if (best < 0)
            break;
        Complex* column = &projections_[chosen_.size() * kDelays];
        std::copy_n(&gram[kDelays - best], kDelays, column);
        for (const Complex* earlier = projections_.data(); earlier != column; earlier += kDelays) {
            const Complex overlap = std::conj(earlier[best]);
            for (ptrdiff_t i = 0; i < kDelays; ++i)
                column[i] -= times(earlier[i], overlap);
        }
        const double scale = 1 / std::sqrt(norms_[best]);
        const Complex gain = unexplained_[best] * scale;
        for (ptrdiff_t i = 0; i < kDelays; ++i) {
            column[i] *= scale;
            unexplained_[i] -= times(column[i], gain);
            norms_[i] -= power_of(column[i]);
        }
        chosen_.push_back(static_cast<int>(best));
        gains_.push_back(gain);
    }
    return static_cast<int>(chosen_.size());
}

int PathEstimator::estimate(const Samples& correlations, const std::vector<float>& weights,
                            float noise, int stride, Samples& response) {
    const auto at_delay = [this](ptrdiff_t delay) { return out_[delay & (out_.size() - 1)]; };
    const size_t kind = stride > 1 ? 1 : 0;
    if (weights != last_weights_[kind]) { // under white noise they are the same in each frame
        last_weights_[kind] = weights;
        to_delays(weights, stride);
        std::vector<Complex>& gram = grams_[kind];
        gram.resize(2 * kDelays);
        for (ptrdiff_t i = 0; i < 2 * kDelays; ++i)
            gram[i] = at_delay(i - kDelays);
        gram[kDelays] *= 1 + kRidge;
    }
    to_delays(correlations, stride);
    unexplained_.resize(kDelays);
    for (ptrdiff_t i = 0; i < kDelays; ++i)
        unexplained_[i] = at_delay(kFirstDelay + i);
    const int paths = choose_paths(grams_[kind], noise);

    assign_zeros(response, kSubcarriers);
    for (ptrdiff_t path = paths - 1; path >= 0; --path) { // from the orthonormal basis to the paths
        const Complex* column = &projections_[path * kDelays];
        for (ptrdiff_t later = path + 1; later < paths; ++later)
            gains_[path] -= times(std::conj(column[chosen_[later]]), gains_[later]);
        gains_[path] /= column[chosen_[path]].real();
        const double delay = static_cast<double>(kFirstDelay + chosen_[path]) / kSize;
        Oscillator(-delay, delay * kCentre)
            .add(Sample(gains_[path]), response.data(), kSubcarriers);
    }
    return paths;
}

} // namespace gr::ssbmd
