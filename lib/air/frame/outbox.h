// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "air/frame/packets.h"

#include <sodium/crypto_hash_sha256.h>

namespace gr::ssbmd {

/*! The stream bytes and packets that wait for a frame. */
class Outbox {
public:
    /*! \param with_digest whether a stream's last frame carries its length and digest */
    Outbox(uint16_t stream_id, bool with_digest);

    PacketSegmenter& packets() { return packets_; }
    const PacketSegmenter& packets() const { return packets_; }

    /*! Not while stream_is_ending(). */
    void add_stream(const uint8_t* bytes, size_t count);
    /*! Makes the frame with the last byte say so. What is added after that starts at offset 0. */
    void end_stream() { ending_ = true; }
    bool stream_is_ending() const { return ending_; }
    /*! Whether a stream has ended, and nothing has been added since. */
    bool stream_has_ended() const { return ended_; }
    size_t stream_bytes() const { return stream_.size(); }

    bool empty() const { return !has_stream() && packets_.queued_bytes() == 0; }
    /*! A stream's frame counts as full only with a byte behind it: it might be the last. */
    bool fills(size_t capacity) const {
        return stream_.size() > capacity || ending_ || packets_.queued_bytes() >= capacity;
    }

    /*!
     * The next frame's payload; an idle one if nothing waits. Stream and packets take turns.
     * \param later_frames how many more frames this burst can have
     */
    const Payload& take(size_t capacity, int later_frames);

    /*! Drops what has been sent in part. A stream that follows another gets the next id. */
    void begin_again();

private:
    bool has_stream() const { return !stream_.empty() || ending_; }
    void take_stream(size_t capacity);
    void label(Payload::Kind kind, uint64_t& offset);
    void rewind_stream();

    uint16_t stream_id_;
    bool with_digest_;
    Fifo<uint8_t> stream_;
    PacketSegmenter packets_;
    crypto_hash_sha256_state hash_{};
    uint64_t stream_offset_ = 0;
    uint64_t packet_offset_ = 0;
    bool ending_ = false;
    bool ended_ = false;
    Payload payload_;
};

} // namespace gr::ssbmd
