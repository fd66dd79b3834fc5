// SPDX-License-Identifier: GPL-3.0-or-later
#include "air/common/tone_search.h"

#include "air/common/sample_loops.h"
#include "air/common/sum_loops.h"

#include <algorithm>

namespace gr::ssbmd {

ToneSearch::Tone ToneSearch::strongest(const Samples& values, const std::vector<int>& times,
                                       double centre, double range) {
    const double step = 0.25 / (times.back() - times.front() + 1); // a quarter of the resolution
    const int side = static_cast<int>(range / step) + 2;
    const auto count = static_cast<int>(values.size());
    turned_.resize(count);
    steps_.resize(count);
    powers_.resize(2 * side + 1);
    phasors(side * step - centre, times.data(), count, turned_.data());
    multiply(values.data(), 1, turned_.data(), count, turned_.data());
    phasors(-step, times.data(), count, steps_.data());
    periodogram(turned_.data(), steps_.data(), count, powers_);
    const auto best = std::max_element(powers_.begin() + 1, powers_.end() - 1);
    const double bin =
        static_cast<double>(best - powers_.begin() - side) + peak_offset(best[-1], *best, best[1]);
    const double frequency = centre + bin * step;
    phasors(frequency, times.data(), count, turned_.data());
    return {frequency, correlation(values.data(), turned_.data(), count)};
}

} // namespace gr::ssbmd
