// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// The vector loops of the LDPC decoder, for the instruction set in use.

#include "fec/ldpc_state.h"

namespace gr::ssbmd {

struct LdpcLoops {
    /*! Converts \p count LLRs, a multiple of 8, to soft bits. */
    void (*quantize)(const float* llr, int count, float scale, int8_t* soft_bits);
    /*! Repeats the start of a row behind its end. */
    void (*wrap_row)(int8_t* row);
    /*! \param first whether the layer has sent no messages yet in this frame */
    void (*update_layer)(LdpcState& state, const Layer& layer, bool first);
    int (*unsatisfied_checks)(const LdpcState& state, const Layer& layer);
    /*! The posteriors that are 0. */
    int (*erasures)(const LdpcState& state);
    void (*store_decisions)(const LdpcState& state, uint8_t* bits);
    /*! Sets the state's extrinsics to the sum of what each bit's checks would now send it. */
    void (*sum_check_to_var)(LdpcState& state);
    /*! Saturates a group's extrinsics to soft bits. */
    void (*narrow_group)(const int16_t* extrinsics, int8_t* soft_bits);
};

const LdpcLoops& ldpc_loops();

} // namespace gr::ssbmd
