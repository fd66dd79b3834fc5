// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "air/payload.h"
#include "air/pulse.h"
#include "link/frame_encoder.h"
#include "support/fifo.h"

namespace gr::ssbmd {

/*! Payloads to pulse-shaped samples. One object serves one thread at a time. */
class Modulator {
public:
    Modulator(const Mode& mode, const Pulse& pulse, double level);

    /*! \throws std::invalid_argument, and changes nothing, for a mode with too few data bits */
    void set_mode(const Mode& mode);
    const Mode& mode() const { return encoder_.mode(); }
    void set_level(double level);

    /*! Appends a frame, whose last symbols stay in the filter. \return false on matcher overflow */
    bool add_frame(const Payload& payload, Fifo<Sample>& out);
    /*! Empties the filter, and appends enough silence for a receiver plus \p padding samples. */
    void add_tail(int padding, Fifo<Sample>& out);

private:
    void shape(int count, Fifo<Sample>& out);

    Pulse pulse_;
    int history_;
    float level_ = 0;
    FrameEncoder encoder_;
    Header header_;
    std::vector<std::vector<Tap>> phases_;
    std::vector<uint8_t> bits_;
    Samples data_;
    Samples symbols_; // history_ earlier ones, then the frame
    Samples phase_output_;
};

} // namespace gr::ssbmd
