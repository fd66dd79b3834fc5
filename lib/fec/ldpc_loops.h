// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// The vector loops of the LDPC decoder, for the instruction set in use.

#include "fec/ldpc_state.h"

namespace gr::ssbmd {

/*! How a layer replaces its message m by m' in a posterior p, with sat() the limits of a byte. */
enum class Update {
    first, //!< sat(p + m'): the layer has sent nothing yet in this frame
    /*!
     * sat(sat(p - m) + m'). Where m opposes a saturated p, the inner sat() loses m at every
     * iteration. After many, that leak wears down the bits of high degree, and the frame collapses.
     */
    fast,
    exact, //!< sat(p + (m' - m)), which does not leak and takes a tenth longer
};

struct LdpcLoops {
    /*! Converts \p count LLRs, a multiple of 8, to soft bits. */
    void (*quantize)(const float* llr, int count, float scale, int8_t* soft_bits);
    /*! Repeats the start of a row behind its end. */
    void (*wrap_row)(int8_t* row);
    void (*update_layer)(LdpcState& state, const Layer& layer, Update update);
    int (*unsatisfied_checks)(const LdpcState& state, const Layer& layer);
    /*! The posteriors that are 0. */
    int (*erasures)(const LdpcState& state);
    /*! Writes the decisions on \p count groups, \p stride bytes apart. */
    void (*store_decisions)(const Row* rows, int count, int stride, uint8_t* bits);
    /*! Sets the state's extrinsics to the sum of what each bit's checks would now send it. */
    void (*sum_check_to_var)(LdpcState& state);
    /*! Saturates a group's extrinsics to soft bits. */
    void (*narrow_group)(const int16_t* extrinsics, int8_t* soft_bits);
};

const LdpcLoops& ldpc_loops();

} // namespace gr::ssbmd
