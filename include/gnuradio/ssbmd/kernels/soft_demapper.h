// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ssbmd/kernels/llr.h>
#include <gnuradio/ssbmd/kernels/quantizer.h>

namespace gr::ssbmd {

/*! Larger LLRs need a slower way to be exact. */
constexpr float kQuickLlrLimit = 60;

struct SymbolModel;

struct SoftDemapperSettings {
    /*! The quantizer in front of the demapper: 1 to 8 bits, or 0 for none. */
    int quantizer_bits = 0;
    LlrSign llr_sign = LlrSign::positive_is_zero;
    /*! LLRs are clipped to this size. Up to kQuickLlrLimit, that saves time at high SNR. */
    float llr_limit = 1e30F;
};

/*!
 * \brief The LLR of each coded bit level under the joint prior, for Gaussian noise.
 *
 * LLR_i = ln sum_{x: b_i = 0} P(x) p(y|x) - ln sum_{x: b_i = 1} P(x) p(y|x), with no max-log
 * approximation. Behind a quantizer, the cell probability P(Q|x) takes the place of p(y|x).
 * The output is always finite; a sample that is NaN or infinite gives LLRs of 0.
 * One object serves one thread at a time.
 */
class SSBMD_API SoftDemapper {
public:
    explicit SoftDemapper(const Constellation& constellation,
                          const SoftDemapperSettings& settings = {});

    const Constellation& constellation() const { return constellation_; }

    /*!
     * Writes coded_levels() * \p count LLRs, ordered by level.
     * \param noise_variance relative to the signal power; taken as at least 1e-12 and at most
     *        1e12, NaN as the latter
     */
    void demap(const float* samples, int count, double noise_variance, float* llr);

    /*!
     * The same with a variance for each sample. Infinity, NaN or a negative value erases the
     * sample, whatever it is: its LLRs are the prior's. Behind a quantizer, each change of the
     * variance costs a microsecond or more. A template only so that a literal 0 means the number.
     */
    template <typename = void>
    void demap(const float* samples, int count, const float* noise_variances, float* llr) {
        demap_per_symbol(samples, count, noise_variances, llr);
    }

    /*!
     * The mean and the absolute variance of each symbol, given its sample. The quantizer plays no
     * part, and a sample that is not finite is erased.
     * \param extrinsics null, or further evidence: coded_levels() * \p count soft bits, by level
     */
    void soft_symbols(const float* samples, int count, const float* noise_variances,
                      const int8_t* extrinsics, float* means, float* variances) const;

private:
    friend class SoftBitDemapper;

    SymbolModel model() const;
    void demap_per_symbol(const float* samples, int count, const float* noise_variances,
                          float* llr);
    /*! The LLRs of a cell, by level, for an absolute variance that may be infinite. */
    const float* cell_llrs(int cell, double variance);

    Constellation constellation_;
    SoftDemapperSettings settings_;
    Quantizer quantizer_;
    std::vector<float> points_;
    std::vector<float> log_priors_;
    std::vector<float> cell_llrs_;       // by cell, then level
    std::vector<double> cell_variances_; // what each cell's LLRs were computed for
};

} // namespace gr::ssbmd
