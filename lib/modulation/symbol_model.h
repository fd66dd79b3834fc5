// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

namespace gr::ssbmd {

/*! A constellation and its prior, as the vector loops need them. */
struct SymbolModel {
    int bit_levels;
    const float* points;
    const float* log_priors;
    float power;
    int coded_levels; //!< bit_levels, or fewer if only the coset is coded
};

} // namespace gr::ssbmd
