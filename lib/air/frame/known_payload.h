// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "air/frame/payload.h"
#include "shaping/scrambler.h"

namespace gr::ssbmd {

/*! What a known frame carries; docs/air-format.md specifies it. Other receivers take it as idle. */
inline Payload known_payload(const Mode& mode) {
    constexpr uint16_t kStreamId = 0x4D53;
    constexpr uint32_t kSeed = 0x4B1D35;
    Payload payload;
    payload.stream_id = kStreamId;
    payload.data.resize(air_frame_bytes(mode));
    const size_t bits = 8 * payload.data.size();
    pack_bits(pseudo_random_bits(bits, kSeed).data(), bits, payload.data.data());
    return payload;
}

} // namespace gr::ssbmd
