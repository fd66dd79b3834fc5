// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "air/common/fft.h"
#include "air/ofdm/fft_input.h"
#include "air/ofdm/ofdm_layout.h"

namespace gr::ssbmd {

/*!
 * Cuts strong, narrow interferers out of a frame before its FFTs, whose side lobes would spread
 * them over ten times their width.
 */
class Excision {
public:
    /*! Whether some subcarrier's mean \p power is too high for any channel. */
    static bool is_needed(const std::vector<float>& powers);

    /*!
     * \param samples at kFftSps, with some to spare at both ends
     * \param lost gets, for each subcarrier, the share of it that was cut out
     */
    void cut(Samples& samples, std::vector<float>& lost);

private:
    Samples in_;
    Samples spectrum_;
    std::vector<float> densities_;
};

} // namespace gr::ssbmd
