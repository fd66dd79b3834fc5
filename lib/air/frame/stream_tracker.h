// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "air/frame/payload.h"

#include <map>

namespace gr::ssbmd {

/*!
 * Tells whether a stream has come whole in what can only be one transmission.
 *
 * Two files may share a stream id. So a frame continues a stream only if its offset meets the last
 * one's, no frame has been lost in between, and no pause could hide the start of another file.
 */
class StreamTracker {
public:
    /*!
     * Takes every good frame, with its start and its length in any one unit of time.
     * \return whether the stream is unbroken from its first byte to this frame
     */
    bool take(const Header& header, const Payload& payload, double start, double duration);
    void clear() { streams_.clear(); }

private:
    struct Stream {
        uint64_t next_offset;
        uint16_t next_sequence;
        double end; // of the sender's last frame
    };

    std::map<uint16_t, Stream> streams_; // the unbroken ones, by id
};

} // namespace gr::ssbmd
