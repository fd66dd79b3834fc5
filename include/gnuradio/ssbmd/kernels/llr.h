// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

/*! \file
 * Log-likelihood ratios: their sign, and their form in the decoder.
 */

namespace gr::ssbmd {

/*! Which bit a positive LLR stands for. */
enum class LlrSign {
    positive_is_zero, //!< ln P(0)/P(1), this module's convention
    positive_is_one,  //!< ln P(1)/P(0), as in GNU Radio's FEC blocks and soft decoder
};

constexpr float sign_of(LlrSign convention) {
    return convention == LlrSign::positive_is_zero ? 1.F : -1.F;
}

/*! A *soft bit* is an LLR in a signed byte: ln P(0)/P(1) times this, rounded and saturated. */
constexpr float kSoftBitScale = 6;
/*! Soft bits saturate at plus and minus this. */
constexpr int kMaxSoftBit = 127;
/*! Another name for kSoftBitScale. The blocks' argument `steps` asks for soft bits. */
constexpr float kStepsPerNat = kSoftBitScale;

} // namespace gr::ssbmd
