// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "air/common/link_quality.h"

#include <gnuradio/ssbmd/mode.h>

namespace gr::ssbmd {

/*! A mode's bit-metric rate, H(B) - sum of H(B_i|Y), against the SNR. Immutable. */
class BitMetricCurve {
public:
    /*! Made once for each mode, in some milliseconds. Any thread may call it. */
    static const BitMetricCurve& of(const Mode& mode);

    /*! The flat SNR at which the rate is what these have on average. */
    double effective_db(const std::vector<float>& snrs) const;

private:
    explicit BitMetricCurve(const Mode& mode);

    std::vector<double> log_equivocations_; // of the sum of H(B_i|Y), in steps of 1 dB
    std::vector<double> equivocations_;     // the same, to be looked up without a logarithm
};

} // namespace gr::ssbmd
