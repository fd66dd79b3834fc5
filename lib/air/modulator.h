// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "air/frame/payload.h"
#include "air/waveform.h"
#include "link/frame_encoder.h"

namespace gr::ssbmd {

/*! Payloads to pulse-shaped samples. One object serves one thread at a time. */
class Modulator {
public:
    Modulator(const Mode& mode, const AirWaveform& waveform, double level);

    /*! \throws std::invalid_argument, and changes nothing, for a mode with too few data bits */
    void set_mode(const Mode& mode);
    const Mode& mode() const { return encoder_.mode(); }
    /*! From the next frame on. */
    void set_level(double level);

    /*! Appends a frame, whose last symbols stay in the filter. \return false on matcher overflow */
    bool add_frame(const Payload& payload);
    /*!
     * Empties the filter, and appends enough silence for a receiver plus \p padding samples. All
     * must be read before the next frame is added.
     */
    void add_tail(int padding);

    /*! The samples that can be read. */
    size_t available() const { return shaper_->available() + padding_; }
    /*! Moves up to \p count samples to \p out. \return how many */
    size_t read(Sample* out, size_t count);
    /*! Forgets the samples that have not been read. */
    void clear();

private:
    float level_ = 0;
    float last_frame_level_ = 0;
    FrameEncoder encoder_;
    Header header_;
    std::unique_ptr<FrameShaper> shaper_;
    size_t padding_ = 0;
    std::vector<uint8_t> bits_;
    Samples data_;
};

} // namespace gr::ssbmd
