// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "air/common/sample.h"

namespace gr::ssbmd {

inline void assign_zeros(Samples& buffer, size_t size) {
    buffer.resize(size);
    std::fill_n(as_floats(buffer.data()), 2 * size, 0.F); // ten times as fast as assign()
}

/*! The least size of at least \p count that is quick to transform. */
int fft_size(int count);

// FFTW's transforms, without scaling, from \p in to another buffer. Any thread may call them.
void forward_fft(const Samples& in, Samples& out);
void inverse_fft(const Samples& in, Samples& out);

} // namespace gr::ssbmd
