// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "air/waveform.h"

namespace gr::ssbmd {

/*! It takes only the samples a symbol from \p pulse. */
std::unique_ptr<AirWaveform> make_ofdm(const Pulse& pulse, double centre);

} // namespace gr::ssbmd
