// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// The check nodes of WideDecoder.

#include "fec/ldpc_state.h"

#include <array>

namespace gr::ssbmd {

/*! Its LLRs are soft bits times this, so 24 a nat. */
constexpr int kWideScale = 4;
/*! 45 nats. No bit has more than 24 checks, so its posterior cannot overflow. */
constexpr int16_t kMaxWideMessage = 1080;

using WideRow = std::array<int16_t, kPaddedSize>;

/*!
 * Updates the \p messages of a layer's checks, and turns each edge's posteriors in \p rows into the
 * change of its messages.
 */
void update_wide_checks(WideRow* rows, WideRow* messages, int degree);

} // namespace gr::ssbmd
