// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modulation/symbol_model.h"

#include <cstdint>

namespace gr::ssbmd {

/*! What the vector loop of the unquantized demapper needs to know. */
struct LlrProblem {
    SymbolModel model;
    float precision;              //!< 1 / (2 sigma^2) of all samples, unless there are
    const float* noise_variances; //!< one for each sample, relative to the power; or null
    float limit;
    float sign;
};

/*! Writes coded_levels * \p count LLRs, ordered by level. */
void exact_llrs(const LlrProblem& problem, const float* samples, int count, float* llr);
/*! The same as soft bits. The limit must be within their range. */
void exact_llrs(const LlrProblem& problem, const float* samples, int count, int8_t* soft_bits);

} // namespace gr::ssbmd
