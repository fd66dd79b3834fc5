// SPDX-License-Identifier: GPL-3.0-or-later
#include "modulation/exact_llr.h"

#include <gnuradio/ssbmd/kernels/soft_demapper.h>

#include <algorithm>
#include <cstddef>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "modulation/exact_llr.cc"
#include <hwy/foreach_target.h>

#include "modulation/symbol_metrics-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::ssbmd::HWY_NAMESPACE {
namespace {

using namespace symbol_metrics;

struct Likelihoods {
    static HWY_INLINE Vec add(Vec a, Vec b) { return hn::Add(a, b); }
    static HWY_INLINE Vec llr(Vec zero, Vec one) { return quick_log_ratio(kTag, zero, one); }
};

struct LogLikelihoods {
    static HWY_NOINLINE Vec add(Vec a, Vec b) {
        const Vec ratio = floored_exp(hn::Neg(hn::Abs(hn::Sub(a, b))));
        const Vec one = hn::Set(kTag, 1);
        return hn::Add(hn::Max(a, b), quick_log_ratio(kTag, hn::Add(ratio, one), one));
    }
    static HWY_INLINE Vec llr(Vec zero, Vec one) { return hn::Sub(zero, one); }
};

/*!
 * In a reflected Gray code the top bit splits the points into halves, and folding the halves onto
 * each other leaves the same problem for the next bit.
 */
template <typename Domain, int kSize>
HWY_INLINE void fold(const Vec* terms, Vec* llrs) {
    Vec zero = terms[0];
    Vec one = terms[kSize - 1];
    for (int i = 1; i < kSize / 2; ++i) {
        zero = Domain::add(zero, terms[i]);
        one = Domain::add(one, terms[kSize - 1 - i]);
    }
    llrs[0] = Domain::llr(zero, one);
    if constexpr (kSize > 2) {
        Vec folded[kSize / 2];
        for (int i = 0; i < kSize / 2; ++i)
            folded[i] = Domain::add(terms[i], terms[kSize - 1 - i]);
        fold<Domain, kSize / 2>(folded, llrs + 1);
    }
}

/*! The LLRs of g0 and g1. Cosets 0, 1, 2, 3 have (g1, g0) = 00, 01, 11, 10. */
template <typename Domain, int kSize>
HWY_INLINE void fold_cosets(const Vec* terms, Vec* llrs) {
    constexpr int kCosets = Constellation::kCosets;
    Vec sums[kCosets] = {terms[0], terms[1], terms[2], terms[3]};
    for (int i = kCosets; i < kSize; i += kCosets)
        for (int coset = 0; coset < kCosets; ++coset)
            sums[coset] = Domain::add(sums[coset], terms[i + coset]);
    llrs[0] = Domain::llr(Domain::add(sums[0], sums[3]), Domain::add(sums[1], sums[2]));
    llrs[1] = Domain::llr(Domain::add(sums[0], sums[1]), Domain::add(sums[2], sums[3]));
}

/*! Writes kLevels vectors, of which those beyond the coded levels are 0. */
template <typename Domain, int kLevels, bool kIsPlain>
HWY_INLINE void fold_coded(const SymbolModel& model, const Vec* terms, Vec* llrs) {
    if constexpr (!kIsPlain && kLevels > Constellation::kCosetBits) {
        if (model.coded_levels < kLevels) {
            for (int level = Constellation::kCosetBits; level < kLevels; ++level)
                llrs[level] = hn::Zero(kTag);
            fold_cosets<Domain, 1 << kLevels>(terms, llrs);
            return;
        }
    }
    fold<Domain, 1 << kLevels>(terms, llrs);
}

/*! A plain problem has one variance and codes all levels; a loop of its own is 7% faster. */
template <int kLevels, bool kIsPlain>
HWY_INLINE void demap_vector(const LlrProblem& problem, const float* samples,
                             const float* variances, float* llr, ptrdiff_t stride) {
    constexpr int kSize = 1 << kLevels;
    const Vec y = hn::LoadU(kTag, samples);
    Mask has_llrs = is_finite(y);
    Vec precision = hn::Set(kTag, problem.precision);
    if (!kIsPlain && problem.noise_variances != nullptr) {
        const Vec variance = hn::LoadU(kTag, variances);
        precision = precision_of(problem.model, variance);
        has_llrs = hn::Or(has_llrs, hn::Not(is_observed(variance)));
    }
    Vec metrics[kSize];
    compute_metrics<kSize>(problem.model, hn::IfThenElseZero(is_finite(y), y), precision, metrics);
    const Vec best = largest_of<kSize>(metrics);

    Vec terms[kSize];
    for (int i = 0; i < kSize; ++i)
        terms[i] = floored_exp(hn::Sub(metrics[i], best));
    Vec llrs[kLevels];
    fold_coded<Likelihoods, kLevels, kIsPlain>(problem.model, terms, llrs);

    // The floor under the terms spoils LLRs beyond 60 or so. Those need the slow way.
    if (problem.limit > kQuickLlrLimit) {
        Vec largest = hn::Zero(kTag);
        for (const Vec& value : llrs)
            largest = hn::Max(largest, hn::Abs(value));
        const auto spoilt = hn::Gt(largest, hn::Set(kTag, kQuickLlrLimit));
        if (!hn::AllFalse(kTag, spoilt)) {
            Vec exact[kLevels];
            fold_coded<LogLikelihoods, kLevels, kIsPlain>(problem.model, metrics, exact);
            for (int level = 0; level < kLevels; ++level)
                llrs[level] = hn::IfThenElse(spoilt, exact[level], llrs[level]);
        }
    }

    const Vec limit = hn::Set(kTag, problem.limit);
    const Vec sign = hn::IfThenElseZero(has_llrs, hn::Set(kTag, problem.sign));
    const int levels = kIsPlain ? kLevels : std::min(kLevels, problem.model.coded_levels);
    for (int level = 0; level < levels; ++level)
        hn::StoreU(hn::Mul(hn::Clamp(llrs[level], hn::Neg(limit), limit), sign), kTag,
                   llr + level * stride);
}

template <int kLevels>
void demap_all(const LlrProblem problem, const float* samples, int count, float* llr) {
    float padded[kWidth] = {};
    float padded_variances[kWidth] = {};
    const float* variances = problem.noise_variances != nullptr ? problem.noise_variances : samples;
    float padded_llrs[kLevels][kWidth];
    int i = 0;
    if (problem.noise_variances == nullptr && problem.model.coded_levels == kLevels)
        for (; i + kWidth <= count; i += kWidth)
            demap_vector<kLevels, true>(problem, samples + i, nullptr, llr + i, count);
    for (; i < count; i += kWidth) {
        const int left = count - i;
        const bool whole = left >= kWidth;
        if (!whole) {
            std::copy_n(samples + i, left, padded);
            std::copy_n(variances + i, left, padded_variances);
        }
        demap_vector<kLevels, false>(problem, whole ? samples + i : padded,
                                     whole ? variances + i : padded_variances,
                                     whole ? llr + i : padded_llrs[0], whole ? count : kWidth);
        if (!whole)
            for (ptrdiff_t level = 0; level < std::min(kLevels, problem.model.coded_levels);
                 ++level)
                std::copy_n(padded_llrs[level], left, llr + level * count + i);
    }
}

} // namespace

void demap_samples(const LlrProblem& problem, const float* samples, int count, float* llr) {
    constexpr decltype(&demap_all<1>) by_levels[] = {demap_all<1>, demap_all<2>, demap_all<3>,
                                                     demap_all<4>, demap_all<5>, demap_all<6>};
    by_levels[problem.model.bit_levels - 1](problem, samples, count, llr);
}

/*! In chunks whose floats stay in the L1 cache. */
void demap_to_soft_bits(LlrProblem problem, const float* samples, int count, int8_t* soft_bits) {
    constexpr int kChunk = 512;
    constexpr int kMaxLevels = __builtin_ctz(Constellation::kMaxSize);
    const hn::Rebind<int8_t, Tag> bytes;
    float llr[kMaxLevels * kChunk + kWidth] = {};
    int8_t rounded[kMaxLevels * kChunk + kWidth];
    const int levels = problem.model.coded_levels;
    for (int done = 0; done < count; done += kChunk) {
        const int length = std::min(kChunk, count - done);
        demap_samples(problem, samples + done, length, llr);
        if (problem.noise_variances != nullptr)
            problem.noise_variances += length;
        for (int i = 0; i < levels * length; i += kWidth) {
            const Vec scaled = hn::Mul(hn::LoadU(kTag, llr + i), hn::Set(kTag, kSoftBitScale));
            hn::StoreU(hn::DemoteTo(bytes, hn::NearestInt(scaled)), bytes, rounded + i);
        }
        for (ptrdiff_t level = 0; level < levels; ++level)
            std::copy_n(rounded + level * length, length, soft_bits + level * count + done);
    }
}

} // namespace gr::ssbmd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::ssbmd {

HWY_EXPORT(demap_samples);
HWY_EXPORT(demap_to_soft_bits);

void exact_llrs(const LlrProblem& problem, const float* samples, int count, float* llr) {
    HWY_DYNAMIC_DISPATCH(demap_samples)(problem, samples, count, llr);
}

void exact_llrs(const LlrProblem& problem, const float* samples, int count, int8_t* soft_bits) {
    HWY_DYNAMIC_DISPATCH(demap_to_soft_bits)(problem, samples, count, soft_bits);
}

} // namespace gr::ssbmd
#endif
