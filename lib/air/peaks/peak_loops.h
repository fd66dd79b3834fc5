// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "air/peaks/cancellation_pulses.h"

namespace gr::ssbmd {

constexpr int kPeakBlock = 1024;

/*!
 * Takes each local maximum of kPeakBlock samples down to \p ceiling. It also changes
 * CancellationPulses::kReach samples to each side. \p samples is aligned to 64 bytes.
 */
void cancel_peaks(Sample* samples, float ceiling, const CancellationPulses& pulses, bool is_short);

/*! out[i] = in[i * stride] */
void decimate(const Sample* in, int stride, int count, Sample* out);

/*! Holds the magnitudes to \p ceiling, and I and Q to plus and minus \p limit. */
void clip_samples(Sample* samples, size_t count, float ceiling, float limit);

} // namespace gr::ssbmd
