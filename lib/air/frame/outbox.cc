// SPDX-License-Identifier: GPL-3.0-or-later
#include "air/frame/outbox.h"

namespace gr::ssbmd {

Outbox::Outbox(uint16_t stream_id, bool with_digest)
    : stream_id_(stream_id), with_digest_(with_digest) {
    rewind_stream();
}

void Outbox::add_stream(const uint8_t* bytes, size_t count) {
    stream_.push(bytes, count);
    if (with_digest_)
        crypto_hash_sha256_update(&hash_, bytes, count);
    ended_ = ended_ && count == 0;
}

const Payload& Outbox::take(size_t capacity, int later_frames) {
    payload_.stream_id = stream_id_;
    payload_.last = false;
    payload_.digest.reset();
    if (packets_.queued_bytes() > 0 && (!has_stream() || payload_.kind != Payload::Kind::packets)) {
        packets_.fill(capacity, later_frames, payload_.data);
        label(Payload::Kind::packets, packet_offset_);
    } else {
        take_stream(capacity);
    }
    return payload_;
}

void Outbox::take_stream(size_t capacity) {
    const auto kind = has_stream() ? Payload::Kind::stream : Payload::Kind::idle;
    payload_.data.resize(std::min(capacity, stream_.size()));
    stream_.pop(payload_.data.data(), capacity);
    label(kind, stream_offset_);

    // A trailer that does not fit behind the last byte gets a frame of its own.
    const size_t trailer = with_digest_ && capacity >= kTrailerBytes ? kTrailerBytes : 0;
    if (!ending_ || !stream_.empty() || payload_.data.size() + trailer > capacity)
        return;
    if (trailer > 0)
        crypto_hash_sha256_final(&hash_, payload_.digest.emplace().data());
    payload_.last = ended_ = true;
    rewind_stream();
}

void Outbox::begin_again() {
    stream_id_ += ended_ || stream_offset_ > 0 ? 1 : 0;
    ended_ = false;
    stream_.clear();
    rewind_stream();
    packets_.drop_begun();
}

void Outbox::label(Payload::Kind kind, uint64_t& offset) {
    payload_.kind = kind;
    payload_.offset = offset;
    offset += payload_.data.size();
}

void Outbox::rewind_stream() {
    ending_ = false;
    stream_offset_ = 0;
    crypto_hash_sha256_init(&hash_);
}

} // namespace gr::ssbmd
