// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ssbmd/air.h>

#include <map>

namespace gr::ssbmd {

using ModesByNumber = std::map<int, Mode>;

/*! All presets and \p custom. \throws std::invalid_argument if two modes share a number */
ModesByNumber number_modes(const std::vector<Mode>& custom = {});

} // namespace gr::ssbmd
