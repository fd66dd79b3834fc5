// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ssbmd/known_frames.h>

#include "air/frame/known_payload.h"
#include "air/waveforms.h"
#include "link/frame_encoder.h"

namespace gr::ssbmd {

struct KnownFrames::Parts {
    explicit Parts(const Mode& mode) : payload(known_payload(mode)), encoder(mode, true) {
        header.mode_number = air_number(mode);
    }

    Payload payload;
    FrameEncoder encoder;

    Header header;
};

KnownFrames::KnownFrames(const Mode& mode) : parts_(std::make_unique<Parts>(mode)) {}
KnownFrames::~KnownFrames() = default;

const Mode& KnownFrames::mode() const { return parts_->encoder.mode(); }

void KnownFrames::write(uint16_t sequence, uint8_t* bits, Sample* symbols) {
    Parts& p = *parts_;
    p.header.sequence = sequence;
    write_payload(mode(), p.header, p.payload, bits);
    p.encoder.encode(bits, as_floats(symbols));
}

Samples KnownFrames::samples(uint16_t sequence, Waveform waveform, double rolloff) {
    std::vector<uint8_t> bits(mode().data_bits());
    Samples data(mode().symbols() / 2);
    write(sequence, bits.data(), data.data());
    const Pulse pulse(kSps, rolloff);
    const auto shaper = waveform_to_send(waveform, pulse, 0)->make_shaper();
    shaper->add_frame(parts_->header, mode(), data, 1, FLT_MAX);
    shaper->add_tail();
    Samples burst(pulse.samples(air_frame_symbols(mode(), waveform) + 2 * kLeadSymbols));
    const int lead = pulse.samples(kLeadSymbols - (waveform == Waveform::ofdm ? 0 : pulse.reach()));
    shaper->read(&burst[lead], burst.size() - lead);
    return burst;
}

} // namespace gr::ssbmd
