// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "air/common/sample.h"

#include <volk/volk.h>

namespace gr::ssbmd {

/*! The sum of a[i] * conj(b[i]). */
inline Sample correlation(const Sample* a, const Sample* b, int count) {
    Sample sum;
    volk_32fc_x2_conjugate_dot_prod_32fc(&sum, a, b, count);
    return sum;
}

inline float energy_of(const Sample* samples, int count) {
    return correlation(samples, samples, count).real();
}

} // namespace gr::ssbmd
