// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ssbmd/api.h>

#include <cstddef>
#include <cstdint>

namespace gr::ssbmd {

/*! \brief out[i] = (parts[i] - zero) * gain, for the integers that radios give. */
SSBMD_API void to_floats(const int8_t* parts, size_t count, float zero, float gain, float* out);
SSBMD_API void to_floats(const uint8_t* parts, size_t count, float zero, float gain, float* out);
SSBMD_API void to_floats(const int16_t* parts, size_t count, float zero, float gain, float* out);

} // namespace gr::ssbmd
