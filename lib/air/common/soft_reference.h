// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "air/common/sample.h"

#include <gnuradio/ssbmd/codec.h>

namespace gr::ssbmd {

/*!
 * What is known of symbols that were sent: x = mean + e, with e independent of the channel's noise.
 */
struct Reference {
    Samples means;
    std::vector<float> variances; //!< of e: 0 for a known symbol, 1 for one that is wholly unknown
};

/*!
 * Makes data symbols serve as noisy pilots, by expectation propagation.
 *
 * The posterior mean m of a symbol leans towards the noise in its own sample y, so estimates
 * against it would find too little to correct. With a = dm/dy = var(x | y) / sigma^2 averaged over
 * like symbols, (m - a y) / (1 - a) is free of that, and its error has the variance sigma^2 a / (1
 * - a).
 */
class SoftReference {
public:
    /*!
     * \param noise_variances for I and Q of each of \p symbols
     * \param with_decoder also use what \p codec has learnt in its last, failed, decoding
     */
    const Reference& update(Codec& codec, const Samples& symbols,
                            const std::vector<float>& noise_variances, bool with_decoder);

    /*!
     * E|y - x|^2 over sigma^2 in the last update: above 1 if there is more noise than it was told.
     */
    float misfit() const { return misfit_; }

private:
    double update_part(const Samples& symbols, const std::vector<float>& noise_variances,
                       size_t first, size_t end);

    float misfit_ = 1;
    Reference reference_;
    std::vector<float> posterior_variances_;
    std::vector<uint8_t> classes_;
};

} // namespace gr::ssbmd
