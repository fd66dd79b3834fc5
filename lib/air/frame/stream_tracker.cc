// SPDX-License-Identifier: GPL-3.0-or-later
#include "air/frame/stream_tracker.h"

#include <cmath>

namespace gr::ssbmd {

bool StreamTracker::take(const Header& header, const Payload& payload, double start,
                         double duration) {
    const bool is_stream = payload.kind == Payload::Kind::stream;
    if (is_stream && payload.offset == 0)
        streams_[payload.stream_id] = {0, header.sequence, start};
    const auto found = streams_.find(payload.stream_id);
    if (found == streams_.end())
        return false;
    Stream& stream = found->second;

    // Another transmission that had reached this sequence number would have taken about as many
    // frames' time since its start.
    const bool hides_a_start = start - stream.end > (header.sequence - 0.5) * duration &&
                               start - stream.end > duration / 2;
    // Lost frames that held no bytes of the stream, such as idle ones, do no harm if their time
    // accounts for them.
    const auto lost = static_cast<uint16_t>(header.sequence - stream.next_sequence);
    const bool in_step = lost == 0 || std::abs(start - stream.end - lost * duration) < duration / 8;
    const bool unbroken =
        !hides_a_start && in_step && (!is_stream || payload.offset == stream.next_offset);
    stream = {stream.next_offset + (is_stream ? payload.data.size() : 0),
              static_cast<uint16_t>(header.sequence + 1), start + duration};
    if (!unbroken || payload.last)
        streams_.erase(found);
    return unbroken;
}

} // namespace gr::ssbmd
