// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "air/waveform.h"

namespace gr::ssbmd {

/*!
 * The waveform of air format 1: root-raised-cosine pulses, a preamble and pilots. A MakeWaveform.
 */
std::unique_ptr<AirWaveform> make_single_carrier(const Pulse& pulse, double centre);

} // namespace gr::ssbmd
