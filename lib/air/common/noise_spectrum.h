// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <vector>

namespace gr::ssbmd {

/*!
 * Fits a spectral density to a periodogram, at whatever resolution each part of it needs.
 *
 * It starts from a model, and departs from it only where the periodogram proves it wrong: over a
 * few bins for a spur, over many for a hump. So white noise costs no estimation error.
 *
 * \param density the model, which it replaces. Both are cyclic, with a multiple of 64 bins.
 * \return whether the model was wrong in more than its scale
 */
bool fit_density(const std::vector<float>& periodogram, std::vector<float>& density);

} // namespace gr::ssbmd
