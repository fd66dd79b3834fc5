// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ssbmd/frame_reader.h>

#include "air/air_receiver.h"
#include "air/frame/packets.h"
#include "air/waveforms.h"
#include "support/decibel.h"
#include "support/require.h"

namespace gr::ssbmd {
namespace {

constexpr size_t kChunk = 8192;

ReceivedFrame described(const Reception& reception) {
    const ChannelEstimate& channel = reception.demodulated.channel;
    return {*reception.mode,
            reception.acquisition.waveform,
            reception.acquisition.header.sequence,
            reception.outcome == Reception::Outcome::good,
            reception.outcome == Reception::Outcome::truncated,
            reception.acquisition.predicted,
            reception.acquisition.carrier.inverted,
            reception.first_sample,
            reception.snr_db,
            to_db(channel.power),
            channel.frequency,
            1e6 * channel.clock_offset,
            name_of(channel.limit),
            reception.bits,
            {reception.demodulated.symbols.begin(), reception.demodulated.symbols.end()},
            reception.demodulated.noise_variances,
            {},
            {}};
}

} // namespace

struct FrameReader::Parts {
    void collect(bool wait, std::vector<ReceivedFrame>& frames) {
        while (const Reception* reception = receiver.next(wait)) {
            unknown_frames += reception->outcome == Reception::Outcome::unknown_format ? 1 : 0;
            if (reception->mode == nullptr)
                continue;
            ReceivedFrame& frame = frames.emplace_back(described(*reception));
            if (const Mode* advice = advise_on(*reception, advisor))
                frame.advice = advice->name();
            if (frame.ok && reception->payload.kind == Payload::Kind::packets)
                assembler.take(reception->acquisition.header, reception->payload,
                               [&](const std::vector<uint8_t>& pdu) { frame.pdus.push_back(pdu); });
        }
    }

    AirReceiver receiver;
    ModeAdvisor advisor;
    PacketAssembler assembler{};
    uint64_t unknown_frames = 0;
};

FrameReader::FrameReader(double sps, double rolloff, double offset, const std::vector<Mode>& modes,
                         int threads, double margin_db, Waveform waveform)
    : parts_(new Parts{{maker_of(waveform), Pulse(sps, rolloff), offset, modes,
                        CodecSettings{kDefaultModemIterations, 0, true}, threads},
                       {margin_db, kDefaultHysteresisDb}}) {}

FrameReader::~FrameReader() = default;

std::vector<ReceivedFrame> FrameReader::read(const Sample* samples, size_t count) {
    std::vector<ReceivedFrame> frames;
    for (size_t done = 0; done < count; done += kChunk) {
        parts_->receiver.push(samples + done, std::min(kChunk, count - done));
        parts_->collect(done + kChunk >= count, frames);
    }
    return frames;
}

std::vector<ReceivedFrame> FrameReader::finish() {
    std::vector<ReceivedFrame> frames;
    parts_->receiver.finish();
    parts_->collect(true, frames);
    return frames;
}

uint64_t FrameReader::unknown_frames() const { return parts_->unknown_frames; }

std::vector<Sample> match_pulses(const Sample* samples, size_t size, double sps, double rolloff,
                                 double start, double step, int count) {
    const PolyphaseFilter filter = matched_filter(Pulse(sps, rolloff));
    const double end = start + step * count;
    require(count >= 0 && step > 0 && start >= filter.lead() &&
                end + filter.lead() + 3 <= static_cast<double>(size),
            "the times from ", start, " to ", end, " need ", filter.lead() + 3,
            " samples on each side, of ", size);
    std::vector<Sample> filtered(count);
    filter.apply(samples, start, step, count, filtered.data());
    return filtered;
}

} // namespace gr::ssbmd
