// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// Packets in frames: each frame holds segments, and a packet is one or more segments.

#include "air/frame/payload.h"
#include "support/fifo.h"

#include <cmath>
#include <functional>

namespace gr::ssbmd {

/*! Packets that wait for frames. Times are in seconds, on any clock. */
class PacketSegmenter {
public:
    /*! \p count is at most kMaxPacketBytes. */
    void push(const uint8_t* packet, size_t count, double time);
    /*! What is waiting, with one segment header for each packet. */
    size_t queued_bytes() const;
    /*! When the oldest packet came. One must be waiting. */
    double oldest_time() const { return packets_.data()->time; }
    /*! Whether a packet has been sent in part. */
    bool within_packet() const { return sent_of_oldest_ > 0; }
    /*! Whether this many frames of \p capacity bytes hold the rest of the oldest packet. */
    bool oldest_fits(size_t capacity, int frames) const;

    /*! Until the next call, drops each packet that came before \p time when its turn comes. */
    void expire_before(double time);
    /*! Drops what is left of a packet that has been sent in part. */
    void drop_begun();
    uint64_t dropped() const { return dropped_; }

    /*!
     * Replaces \p data by as many segments as fit in \p capacity bytes. After the first segment,
     * it begins only packets that end within \p later_frames more frames.
     */
    void fill(size_t capacity, int later_frames, std::vector<uint8_t>& data);

private:
    struct Packet {
        size_t unsent;
        double time;
    };

    void drop_expired();
    void drop_oldest();

    Fifo<uint8_t> bytes_;
    Fifo<Packet> packets_;
    size_t sent_of_oldest_ = 0;
    double expiry_ = -HUGE_VAL;
    uint64_t dropped_ = 0;
};

/*! Puts packets together again, for several senders at once. */
class PacketAssembler {
public:
    using Deliver = std::function<void(const std::vector<uint8_t>&)>;
    static constexpr size_t kMaxSenders = 32;

    /*! Passes on each packet that \p payload completes. One that lacks a segment is dropped. */
    void take(const Header& header, const Payload& payload, const Deliver& deliver);
    void clear() { unfinished_.clear(); }

private:
    /*! A packet's start, and what its next frame must have. */
    struct Unfinished {
        uint16_t stream_id;
        uint16_t last_sequence;
        uint64_t next_offset;
        std::vector<uint8_t> bytes;
    };

    bool resume(const Header& header, const Payload& payload);

    std::vector<uint8_t> packet_;
    std::vector<Unfinished> unfinished_; // the oldest first
};

} // namespace gr::ssbmd
