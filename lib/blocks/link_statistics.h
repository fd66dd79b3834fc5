// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "air/reception.h"
#include "air/waveforms.h"
#include "blocks/ports.h"
#include "support/decibel.h"

#include <variant>

namespace gr::ssbmd {

/*! Adds when a frame came and, if its mode is known, that and how strong it was. */
template <typename Entries>
void describe_signal(const Reception& reception, Entries& entries) {
    entries.add("sample", static_cast<uint64_t>(std::max<int64_t>(reception.first_sample, 0)));
    if (reception.mode == nullptr)
        return;
    entries.add("mode", reception.mode->name());
    entries.add("snr_db", reception.snr_db);
    entries.add("level_db", to_db(reception.demodulated.channel.power));
}

/*!
 * The receiver's statistics message. It is made only when asked for: that takes longer than a
 * header.
 */
class LinkStatistics {
public:
    pmt::pmt_t message() const {
        Dictionary message;
        for (const auto& entry : last_frame_.list)
            std::visit([&](const auto& value) { message.add(entry.first, value); }, entry.second);
        message.add("locked", locked_).add("frames_good", good_).add("frames_bad", bad_);
        return message.add("frames_missing", missing_).pmt();
    }

    void add(const Reception& reception, const Mode* advice) {
        using Outcome = Reception::Outcome;
        locked_ = reception.outcome != Outcome::silence;
        if (!locked_)
            return;
        const Header& header = reception.acquisition.header;
        // A damaged frame is put down to the sender that was heard last.
        if (reception.outcome == Outcome::good && reception.payload.stream_id != sender_) {
            if (good_ == 0 && bad_ > 0)
                next_sequences_[reception.payload.stream_id] = next_sequences_[sender_];
            sender_ = reception.payload.stream_id;
        }
        uint16_t& next = next_sequences_.try_emplace(sender_, header.sequence).first->second;
        // A step back, or a leap to 0, is a transmitter that has started again.
        const auto skipped = static_cast<int16_t>(header.sequence - next);
        if (skipped > 0 && (header.sequence != 0 || skipped < 64))
            missing_ += skipped;
        next = header.sequence + 1;
        ++(reception.outcome == Outcome::good ? good_ : bad_);

        Entries& entries = last_frame_;
        entries.list.clear();
        entries.add("ok", reception.outcome == Outcome::good);
        entries.add("truncated", reception.outcome == Outcome::truncated);
        entries.add("sequence", int{header.sequence})
            .add("version", int{header.version})
            .add("mode_number", int{header.mode_number});
        describe_signal(reception, entries);
        entries.add("waveform", std::string(name_of(reception.acquisition.waveform)));
        entries.add("header_lost", reception.acquisition.predicted);
        entries.add("inverted", reception.acquisition.carrier.inverted);
        if (advice != nullptr)
            entries.add("advice", advice->name());
        if (reception.mode != nullptr) {
            const ChannelEstimate& channel = reception.demodulated.channel;
            entries.add("iterations", reception.iterations).add("passes", reception.passes);
            entries.add("limit", std::string(name_of(channel.limit)));
            entries.add("frequency_offset", channel.frequency)
                .add("clock_offset_ppm", 1e6 * channel.clock_offset);
        }
    }

private:
    struct Entries {
        using Value = std::variant<bool, int, uint64_t, double, std::string>;
        Entries& add(const char* key, Value value) {
            list.emplace_back(key, std::move(value));
            return *this;
        }
        std::vector<std::pair<const char*, Value>> list;
    };

    Entries last_frame_;
    bool locked_ = false;
    uint64_t good_ = 0;
    uint64_t bad_ = 0;
    uint64_t missing_ = 0;
    uint16_t sender_ = 0;
    std::map<uint16_t, uint16_t> next_sequences_; // by stream id
};

} // namespace gr::ssbmd
