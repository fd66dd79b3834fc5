// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ssbmd/kernels/constellation.h>

namespace gr::ssbmd {

/*!
 * The one noise variance at which \p count symbols would carry about as much information as they do
 * with a variance each. A sample that is erased or not finite carries none.
 * \return relative to the signal power, as \p noise_variances are: finite and positive
 */
double effective_variance(const Constellation& constellation, const float* samples,
                          const float* noise_variances, int count);

} // namespace gr::ssbmd
