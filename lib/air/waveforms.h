// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "air/waveform.h"

namespace gr::ssbmd {

MakeWaveform maker_of(Waveform waveform);

/*! \param offset the signal's centre in cycles a sample. \throws std::invalid_argument */
std::shared_ptr<const AirWaveform> waveform_to_send(Waveform waveform, const Pulse& pulse,
                                                    double offset);

const char* name_of(Waveform waveform);

} // namespace gr::ssbmd
