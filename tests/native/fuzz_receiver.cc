// SPDX-License-Identifier: GPL-3.0-or-later
//
// A good frame of either waveform with any floats, gains and gaps put in. What arrives as good must
// be what was sent.

#include "air/waveforms.h"
#include "radio_link.h"

#include <cstring>

using namespace gr::ssbmd;

namespace {

const Pulse kPulse(2, kDefaultRolloff);

Samples frame_of(const Payload& payload, Waveform waveform) {
    Modulator modulator("pas-short-5.00", waveform_to_send(waveform, kPulse, 0), kDefaultLevel);
    modulator.add_frame(payload);
    modulator.add_tail(0);
    Samples samples(modulator.available());
    modulator.read(samples.data(), samples.size());
    return samples;
}

} // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
    static const Payload sent{Payload::Kind::stream, true, 1, 2, random_bytes(50)};
    static AirReceiver receiver(maker_of(Waveform::any), kPulse, 0, {}, {3}, 1);
    static const Samples frames[] = {frame_of(sent, Waveform::single_carrier),
                                     frame_of(sent, Waveform::ofdm)};

    Samples samples = frames[size % 2];
    struct Edit {
        uint16_t start;
        uint16_t length_and_kind;
        float value;
    } edit{};
    for (size_t at = 0; at + sizeof edit <= std::min<size_t>(size, 64); at += sizeof edit) {
        std::memcpy(&edit, data + at, sizeof edit);
        const auto first =
            samples.begin() + static_cast<ptrdiff_t>(edit.start % (samples.size() + 1));
        const auto last =
            first + std::min<ptrdiff_t>(edit.length_and_kind / 4, samples.end() - first);
        const int kind = edit.length_and_kind % 4;
        if (kind == 0)
            samples.erase(first, last);
        else
            std::for_each(first, last, [&](Sample& x) {
                x = kind == 1 ? Sample(edit.value) : kind == 2 ? x * edit.value : x + edit.value;
            });
    }
    receiver.push(samples.data(), samples.size());
    while (const Reception* reception = receiver.next(true)) {
        check(reception->outcome != Reception::Outcome::good ||
                  reception->payload.data == sent.data,
              "good data is right");
        const ChannelEstimate& channel = reception->demodulated.channel;
        check(reception->mode == nullptr || std::isfinite(reception->snr_db + channel.frequency +
                                                          channel.clock_offset + channel.power),
              "the statistics are finite");
    }
    return 0;
}
