// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ssbmd/kernels/ldpc_code.h>
#include <gnuradio/ssbmd/kernels/llr.h>

#include <memory>

namespace gr::ssbmd {

struct LdpcDecoderSettings {
    int max_iterations = 50; //!< 1 to 10000
    LlrSign llr_sign = LlrSign::positive_is_zero;
    /*! Stop early on a frame whose unsatisfied checks no longer get fewer. */
    bool give_up = false;
};

/*! What became of one frame. */
struct DecodeStatus {
    bool ok = false;
    int iterations = 0;
    /*! Unsatisfied checks plus undecided bits, of a frame that the LDPC decoder failed on. */
    int doubts = 0;
};

/*! With more doubts than this, a frame is too far from a codeword to trust an outer check. */
constexpr int kMaxDoubtsForOuterCode = 160;

struct LdpcState;
class WideDecoder;

/*!
 * \brief Layered belief propagation in 8 bits, vectorised within one frame.
 *
 * LLRs are in nats, prior included. Any value is allowed: large and infinite ones saturate, and
 * NaN counts as 0. A frame is `ok` only if its hard decisions satisfy every check and rest on
 * evidence, so LLRs that are all 0 do not decode to the zero codeword.
 *
 * A frame that gets stuck near a codeword starts again in 16 bits, within the same limit of
 * iterations. That takes some milliseconds.
 *
 * The result is the same on every instruction set. One object serves one thread at a time and
 * allocates nothing after construction.
 */
class SSBMD_API LdpcDecoder {
public:
    static constexpr int kMaxIterations = 10000;

    /*! \throws std::invalid_argument for a setting out of range. */
    explicit LdpcDecoder(const LdpcCode& code, const LdpcDecoderSettings& settings = {});
    LdpcDecoder(LdpcDecoder&&) noexcept;
    LdpcDecoder& operator=(LdpcDecoder&&) noexcept;
    ~LdpcDecoder();

    const LdpcCode& code() const { return code_; }
    const LdpcDecoderSettings& settings() const { return settings_; }
    void set_max_iterations(int max_iterations);

    /*! Reads n LLRs and writes k bits: for a failed frame, the best hard decisions. */
    DecodeStatus decode(const float* llr, uint8_t* bits);
    /*! The same from steps (see kStepsPerNat), to which llr_sign does not apply. */
    DecodeStatus decode(const int8_t* steps, uint8_t* bits);

private:
    LdpcCode code_;
    LdpcDecoderSettings settings_;
    std::unique_ptr<LdpcState> state_;
    std::unique_ptr<WideDecoder> wide_;
};

} // namespace gr::ssbmd
