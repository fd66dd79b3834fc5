// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ssbmd/known_frames.h>

#include "air/frame/known_payload.h"
#include "air/single_carrier/opening.h"
#include "link/frame_encoder.h"

#include <numeric>

namespace gr::ssbmd {

struct KnownFrames::Parts {
    explicit Parts(const Mode& mode)
        : payload(known_payload(mode)), encoder(mode, true), layout(mode),
          data(layout.data_symbols) {
        header.mode_number = air_number(mode);
    }

    Payload payload;
    FrameEncoder encoder;
    FrameLayout layout;
    Samples data;
    Header header;
};

KnownFrames::KnownFrames(const Mode& mode) : parts_(std::make_unique<Parts>(mode)) {}
KnownFrames::~KnownFrames() = default;

const Mode& KnownFrames::mode() const { return parts_->encoder.mode(); }

std::vector<int> KnownFrames::data_positions() const {
    std::vector<int> all(parts_->layout.symbols());
    std::iota(all.begin(), all.end(), 0);
    std::vector<int> positions(parts_->data.size());
    parts_->layout.take_data(all.data(), positions.data());
    return positions;
}

void KnownFrames::write(uint16_t sequence, uint8_t* bits, Sample* symbols) {
    Parts& p = *parts_;
    p.header.sequence = sequence;
    write_payload(mode(), p.header, p.payload, bits);
    p.encoder.encode(bits, as_floats(p.data.data()));
    write_known_symbols(p.header, p.layout, symbols);
    p.layout.place_data(p.data.data(), symbols);
}

} // namespace gr::ssbmd
