// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ssbmd/kernels/integer_samples.h>

namespace gr::ssbmd {
namespace {

template <typename Part>
void scale_parts(const Part* __restrict parts, size_t count, float zero, float gain,
                 float* __restrict out) {
    for (size_t i = 0; i < count; ++i)
        out[i] = (static_cast<float>(parts[i]) - zero) * gain;
}

} // namespace

void to_floats(const int8_t* parts, size_t count, float zero, float gain, float* out) {
    scale_parts(parts, count, zero, gain, out);
}

void to_floats(const uint8_t* parts, size_t count, float zero, float gain, float* out) {
    scale_parts(parts, count, zero, gain, out);
}

void to_floats(const int16_t* parts, size_t count, float zero, float gain, float* out) {
    scale_parts(parts, count, zero, gain, out);
}

} // namespace gr::ssbmd
