// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "air/common/sample.h"

namespace gr::ssbmd {

/*! A sample that a converter has clipped. */
struct Clipped {
    int index;
    Sample deviation; //!< of what is still unknown of its I and Q
};

/*!
 * Finds the rails of a converter by the many values that lie on them, and replaces each such value
 * by the mean of a Gaussian's tail beyond the rail.
 */
void declip(Samples& samples, std::vector<Clipped>& clipped);

} // namespace gr::ssbmd
