// SPDX-License-Identifier: GPL-3.0-or-later
#include "air/common/tone_search.h"

#include <volk/volk.h>

#include <algorithm>

namespace gr::ssbmd {

ToneSearch::Tone ToneSearch::strongest(const Samples& values, const std::vector<int>& times,
                                       double centre, double range) {
    const double step = 0.25 / (times.back() - times.front() + 1); // a quarter of the resolution
    const int side = static_cast<int>(range / step) + 2;
    const auto count = static_cast<unsigned>(values.size());
    turned_.resize(count);
    steps_.resize(count);
    powers_.resize(2 * side + 1);
    for (size_t i = 0; i < count; ++i) {
        turned_[i] = ssbmd::times(values[i], phasor((side * step - centre) * times[i]));
        steps_[i] = phasor(-step * times[i]);
    }
    for (float& power : powers_) {
        Sample sum;
        volk_32fc_accumulator_s32fc(&sum, turned_.data(), count);
        power = power_of(sum);
        volk_32fc_x2_multiply_32fc(turned_.data(), turned_.data(), steps_.data(), count);
    }
    const auto best = std::max_element(powers_.begin() + 1, powers_.end() - 1);
    const double bin =
        static_cast<double>(best - powers_.begin() - side) + peak_offset(best[-1], *best, best[1]);
    Tone tone{centre + bin * step, {}};
    for (size_t i = 0; i < count; ++i)
        tone.sum += ssbmd::times(values[i], phasor(-tone.frequency * times[i]));
    return tone;
}

} // namespace gr::ssbmd
