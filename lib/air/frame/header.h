// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <gnuradio/ssbmd/air.h>
#include <optional>

namespace gr::ssbmd {

/*! What every waveform sends ahead of a frame's data. */
struct Header {
    uint8_t version = kAirVersion;
    uint8_t mode_number = 0;
    uint16_t sequence = 0;

    std::array<uint8_t, 4> bytes() const {
        return {version, mode_number, static_cast<uint8_t>(sequence >> 8),
                static_cast<uint8_t>(sequence)};
    }
};

} // namespace gr::ssbmd
