// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "air/common/sample.h"

#include <volk/volk_alloc.hh>

namespace gr::ssbmd {

/*! Samples aligned for FFTW. */
using FftBuffer = volk::vector<Sample>;

/*! The least size of at least \p count that is quick to transform. */
int fft_size(int count);

// FFTW's transforms, without scaling, from \p in to another buffer. Any thread may call them.
void forward_fft(const FftBuffer& in, FftBuffer& out);
void inverse_fft(const FftBuffer& in, FftBuffer& out);

} // namespace gr::ssbmd
