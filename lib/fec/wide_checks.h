// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// The check nodes of WideDecoder.

#include "fec/ldpc_state.h"

#include <algorithm>
#include <array>

namespace gr::ssbmd {

/*! Its LLRs are soft bits times this, so 24 a nat. */
constexpr int kWideScale = 4;
/*! 45 nats. */
constexpr int16_t kMaxWideMessage = 1080;

/*! The limit of the messages to a bit of \p degree checks, whose posterior then cannot overflow. */
constexpr int16_t max_wide_message(int degree) {
    constexpr int kRoom = INT16_MAX + kWideScale * INT8_MIN; // beside the channel's LLR
    return static_cast<int16_t>(std::min<int>(kMaxWideMessage, kRoom / degree));
}

using WideRow = std::array<int16_t, kPaddedSize>;

/*!
 * Updates the \p messages of a layer's checks, and turns each edge's posteriors in \p rows into the
 * change of its messages. Those of edge e stay within \p limits[e].
 */
void update_wide_checks(WideRow* rows, WideRow* messages, const int16_t* limits, int degree);

} // namespace gr::ssbmd
