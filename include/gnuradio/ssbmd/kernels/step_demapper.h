// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ssbmd/kernels/soft_bit_demapper.h>

namespace gr::ssbmd {

/*! Another name for SoftBitDemapper. */
using StepDemapper = SoftBitDemapper;

} // namespace gr::ssbmd
