// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ssbmd/kernels/llr.h>
#include <gnuradio/ssbmd/mode.h>
#include <gnuradio/sync_block.h>

namespace gr::ssbmd {

/*!
 * \brief Bits in level order to Gray-labelled ASK symbols of mean power 1.
 *
 * Here and in the other blocks, \p complex makes two symbols the I and Q of one with power 1.
 */
class SSBMD_API ask_mapper : virtual public gr::block {
public:
    using sptr = std::shared_ptr<ask_mapper>;
    static sptr make(const Mode& mode = {}, bool complex = false);
};

/*! \brief The receiver's Quantizer, of 1 to 8 \p bits; 0 turns it off. */
class SSBMD_API quantizer : virtual public gr::sync_block {
public:
    using sptr = std::shared_ptr<quantizer>;
    static sptr make(const Mode& mode = {}, int bits = 5, bool complex = false);
};

/*!
 * \brief Symbols to LLRs in level order, by SoftDemapper. Each frame gets tags::kFrame.
 *
 * The noise variance is the latest of: the parameter, a number on the port `noise_variance`, and
 * tags::kNoiseVariance. While it is 0, NoiseEstimator supplies it. A message or tag that is no
 * such number is logged and ignored. With \p steps, it gives SoftBitDemapper's signed bytes in
 * place of floats: much faster, and all that ldpc_decoder keeps of an LLR. Their sign is fixed.
 *
 * An optional second input takes a float for each item of the first: its noise variance, which
 * then replaces all of the above. Infinity, NaN or a negative value erases the item.
 */
class SSBMD_API soft_demapper : virtual public gr::block {
public:
    using sptr = std::shared_ptr<soft_demapper>;
    static sptr make(const Mode& mode = {}, double noise_variance = 0, int quantizer_bits = 0,
                     bool complex = false, LlrSign llr_sign = LlrSign::positive_is_zero,
                     bool steps = false);

    virtual void set_noise_variance(double noise_variance) = 0;
};

} // namespace gr::ssbmd
