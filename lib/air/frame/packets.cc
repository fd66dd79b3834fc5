// SPDX-License-Identifier: GPL-3.0-or-later
#include "air/frame/packets.h"

#include <algorithm>

namespace gr::ssbmd {
namespace {

constexpr size_t kSegmentHeader = 2;
constexpr unsigned kStartsPacket = 0x8000;
constexpr unsigned kEndsPacket = 0x4000;
constexpr unsigned kLengthMask = 0x3FFF;

/*! A sender puts at most one frame of its stream between two frames of a packet. */
constexpr uint16_t kMaxSequenceStep = 2;

/*! The bytes of one packet that fit. A frame beyond the longest segment holds it as several. */
size_t room_in(size_t capacity, int frames) {
    const size_t segments = 1 + (capacity - 1) / (kSegmentHeader + kLengthMask);
    return (capacity - segments * kSegmentHeader) * frames;
}

} // namespace

int air_pdu_bytes(const Mode& mode) { return static_cast<int>(room_in(air_frame_bytes(mode), 1)); }

void PacketSegmenter::push(const uint8_t* packet, size_t count, double time) {
    bytes_.push(packet, count);
    *packets_.extend(1) = {count, time};
}

size_t PacketSegmenter::queued_bytes() const {
    return bytes_.size() + kSegmentHeader * packets_.size();
}

bool PacketSegmenter::oldest_fits(size_t capacity, int frames) const {
    return packets_.empty() || packets_.data()->unsent <= room_in(capacity, frames);
}

void PacketSegmenter::expire_before(double time) {
    expiry_ = time;
    drop_expired();
}

void PacketSegmenter::drop_expired() {
    while (!packets_.empty() && !within_packet() && oldest_time() < expiry_)
        drop_oldest();
}

void PacketSegmenter::drop_begun() {
    if (within_packet())
        drop_oldest();
}

void PacketSegmenter::drop_oldest() {
    bytes_.drop(packets_.data()->unsent);
    packets_.drop(1);
    sent_of_oldest_ = 0;
    ++dropped_;
}

void PacketSegmenter::fill(size_t capacity, int later_frames, std::vector<uint8_t>& data) {
    data.clear();
    while (!packets_.empty() && data.size() + kSegmentHeader < capacity) {
        size_t& unsent = packets_.data()->unsent;
        const size_t left = capacity - data.size();
        if (!data.empty() && !within_packet() &&
            unsent > room_in(left, 1) + room_in(capacity, later_frames))
            return;
        const size_t length = std::min({unsent, left - kSegmentHeader, size_t{kLengthMask}});
        const size_t word =
            length | (within_packet() ? 0 : kStartsPacket) | (length == unsent ? kEndsPacket : 0);
        data.insert(data.end(), {static_cast<uint8_t>(word >> 8), static_cast<uint8_t>(word)});
        data.insert(data.end(), bytes_.data(), bytes_.data() + length);
        bytes_.drop(length);
        unsent -= length;
        sent_of_oldest_ = unsent == 0 ? 0 : sent_of_oldest_ + length;
        packets_.drop(unsent == 0 ? 1 : 0);
        drop_expired();
    }
}

/*! Takes up the packet that this frame goes on with. Two that it could continue are both lost. */
bool PacketAssembler::resume(const Header& header, const Payload& payload) {
    int matches = 0;
    for (auto entry = unfinished_.begin(); entry != unfinished_.end();) {
        const auto step = static_cast<uint16_t>(header.sequence - entry->last_sequence);
        if (entry->stream_id == payload.stream_id && entry->next_offset == payload.offset &&
            step <= kMaxSequenceStep) {
            packet_.swap(entry->bytes);
            entry = unfinished_.erase(entry);
            ++matches;
        } else {
            ++entry;
        }
    }
    return matches == 1;
}

void PacketAssembler::take(const Header& header, const Payload& payload, const Deliver& deliver) {
    bool open = resume(header, payload);
    const uint8_t* next = payload.data.data();
    for (size_t left = payload.data.size(); left > 0;) {
        const unsigned word = left >= kSegmentHeader ? next[0] << 8 | next[1] : 0;
        const size_t size = kSegmentHeader + (word & kLengthMask);
        if (size > left)
            return;
        if ((word & kStartsPacket) != 0) {
            packet_.clear();
            open = true;
        }
        open = open && packet_.size() + size - kSegmentHeader <= kMaxPacketBytes;
        if (open)
            packet_.insert(packet_.end(), next + kSegmentHeader, next + size);
        if (open && (word & kEndsPacket) != 0) {
            deliver(packet_);
            open = false;
        }
        next += size;
        left -= size;
    }
    if (!open)
        return;
    if (unfinished_.size() == kMaxSenders)
        unfinished_.erase(unfinished_.begin());
    unfinished_.push_back({payload.stream_id,
                           header.sequence,
                           (payload.offset + payload.data.size()) & kOffsetMask,
                           {}});
    unfinished_.back().bytes.swap(packet_);
}

} // namespace gr::ssbmd
