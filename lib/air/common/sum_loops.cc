// SPDX-License-Identifier: GPL-3.0-or-later
#include "air/common/sum_loops.h"

#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "air/common/sum_loops.cc"
#include <hwy/foreach_target.h>

#include "air/common/sample_vector-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::ssbmd::HWY_NAMESPACE {
namespace {

/*! From the sums of the products of like parts, and of unlike ones. */
HWY_INLINE Sample correlation_from(Vec straight, Vec crossed) {
    return total(kTag, hn::OddEven(hn::Sub(crossed, swap_parts(crossed)),
                                   hn::Add(straight, swap_parts(straight))));
}

/*! From a float's bits to an integer with the order of the floats, and back. */
constexpr int32_t ordered(int32_t bits) { return bits < 0 ? bits ^ INT32_MAX : bits; }

} // namespace

Sample correlate(const Sample* a, const Sample* b, int count) {
    constexpr int kVectors = 4; // enough independent sums to hide the latency
    Vec straight[kVectors];
    Vec crossed[kVectors];
    for (int v = 0; v < kVectors; ++v)
        straight[v] = crossed[v] = hn::Zero(kTag);
    int i = 0;
    const auto add = [&](int v) HWY_ATTR {
        const Vec x = load(a + i);
        const Vec y = load(b + i);
        straight[v] = hn::MulAdd(x, y, straight[v]);
        crossed[v] = hn::MulAdd(x, swap_parts(y), crossed[v]);
        i += kSamples;
    };
    while (i < in_vectors(count, kVectors))
        for (int v = 0; v < kVectors; ++v)
            add(v);
    while (i < in_vectors(count))
        add(0);
    Sample sum = correlation_from(
        hn::Add(hn::Add(straight[0], straight[1]), hn::Add(straight[2], straight[3])),
        hn::Add(hn::Add(crossed[0], crossed[1]), hn::Add(crossed[2], crossed[3])));
    for (; i < count; ++i)
        sum += times(a[i], std::conj(b[i]));
    return sum;
}

std::array<Sample, 4> correlate_four(const Sample* a, const Sample* b, int count) {
    Vec straight[4];
    Vec crossed[4];
    for (int k = 0; k < 4; ++k)
        straight[k] = crossed[k] = hn::Zero(kTag);
    int i = 0;
    for (; i < in_vectors(count); i += kSamples) {
        const Vec y = load(b + i);
        for (int k = 0; k < 4; ++k) {
            const Vec x = load(a + i + k);
            straight[k] = hn::MulAdd(x, y, straight[k]);
            crossed[k] = hn::MulAdd(x, swap_parts(y), crossed[k]);
        }
    }
    std::array<Sample, 4> sums;
    for (int k = 0; k < 4; ++k) {
        sums[k] = correlation_from(straight[k], crossed[k]);
        for (int rest = i; rest < count; ++rest)
            sums[k] += times(a[rest + k], std::conj(b[rest]));
    }
    return sums;
}

MomentSums sum_moments(const Sample* samples, int count) {
    constexpr int kAhead = 256; // the samples mostly lie in another core's cache
    Vec values = hn::Zero(kTag);
    Vec squares = values;
    Vec products = values;
    int i = 0;
    for (; i < in_vectors(count, 2); i += 2 * kSamples) {
        __builtin_prefetch(samples + i + kAhead);
        const Vec x = load(samples + i);
        const Vec y = load(samples + i + kSamples);
        values = hn::Add(values, hn::Add(x, y));
        squares = hn::Add(squares, hn::MulAdd(x, x, hn::Mul(y, y)));
        products = hn::Add(products, hn::MulAdd(x, swap_parts(x), hn::Mul(y, swap_parts(y))));
    }
    const Sample parts = total(kTag, squares);
    MomentSums sums{total(kTag, values),
                    parts.real() + parts.imag(),
                    {parts.real() - parts.imag(), 2 * total(kTag, products).real()}};
    for (; i < count; ++i) {
        sums.values += samples[i];
        sums.energy += power_of(samples[i]);
        sums.squares += times(samples[i], samples[i]);
    }
    return sums;
}

void turn_and_sum(Sample* values, const Sample* steps, int count, std::vector<float>& powers) {
    constexpr size_t kBins = 8; // at a time, so that the values stay in registers that long
    for (size_t first = 0; first < powers.size(); first += kBins) {
        Vec sums[kBins];
#pragma GCC unroll 8
        for (Vec& sum : sums)
            sum = hn::Zero(kTag);
        int i = 0;
        for (; i < in_vectors(count); i += kSamples) {
            // For |s| = 1, x s^(k+1) = 2 Re(s) x s^k - x s^(k-1): one multiply-add for each bin.
            const Vec step = load(steps + i);
            const Vec twice_cosine = hn::DupEven(hn::Add(step, step));
            Vec x = load(values + i);
            Vec next = product(x, step);
            for (Vec& sum : sums) {
                sum = hn::Add(sum, x);
                const Vec after_next = hn::MulSub(twice_cosine, next, x);
                x = next;
                next = after_next;
            }
            store(x, values + i);
        }
        for (size_t bin = 0; bin < kBins && first + bin < powers.size(); ++bin) {
            Sample sum = total(kTag, sums[bin]);
            for (int rest = i; rest < count; ++rest) {
                sum += values[rest];
                values[rest] = times(values[rest], steps[rest]);
            }
            powers[first + bin] = power_of(sum);
        }
    }
}

/*! Bisection on the value, by counting: unlike partitioning, that has no branch to mispredict. */
float select_rank(const float* values, size_t count, size_t rank) {
    const hn::RebindToSigned<decltype(kTag)> words;
    constexpr size_t kLanes = hn::MaxLanes(kTag);
    const auto value_of = [](int64_t place) {
        const int32_t bits = ordered(static_cast<int32_t>(place));
        float value = 0;
        std::memcpy(&value, &bits, sizeof value);
        return value;
    };
    constexpr int64_t kInfinity = 0x7F800000;
    int64_t low = -kInfinity - 1; // at most rank values lie below it
    for (int64_t step = int64_t{1} << 31; step > 0; step /= 2) {
        const float trial = value_of(std::min(low + step, kInfinity));
        auto counts = hn::Zero(words);
        size_t i = 0;
        for (; i + kLanes <= count; i += kLanes)
            counts = hn::Sub(
                counts, hn::BitCast(words, hn::VecFromMask(kTag, hn::Lt(hn::LoadU(kTag, values + i),
                                                                        hn::Set(kTag, trial)))));
        auto below = static_cast<size_t>(hn::GetLane(hn::SumOfLanes(words, counts)));
        for (; i < count; ++i)
            below += values[i] < trial ? 1 : 0;
        low = std::min(low + step * (below <= rank ? 1 : 0), kInfinity);
    }
    return value_of(low) + 0.F;
}

ErrorSums subtract_all(const Sample* y, float scale, const Sample* x, int count, Sample* errors) {
    Vec squares = hn::Zero(kTag);
    Vec along = squares;
    Vec reference = squares;
    Vec weighted = squares;
    int i = 0;
    for (; i < in_vectors(count); i += kSamples) {
        const Vec sent = load(x + i);
        const Vec error = hn::MulSub(load(y + i), hn::Set(kTag, scale), sent);
        store(error, errors + i);
        const Vec q = product(error, hn::Mul(sent, each({1, -1})));
        squares = hn::MulAdd(error, error, squares);
        along = hn::Add(q, along);
        reference = hn::MulAdd(sent, sent, reference);
        weighted = hn::MulAdd(q, q, weighted);
    }
    const auto sum = [](Vec values) HWY_ATTR { return hn::GetLane(hn::SumOfLanes(kTag, values)); };
    const Sample parts = total(kTag, weighted);
    ErrorSums sums{sum(squares), total(kTag, along).real(), sum(reference), parts.real(),
                   parts.imag()};
    for (; i < count; ++i) {
        errors[i] = scale * y[i] - x[i];
        const Sample q = times(errors[i], std::conj(x[i]));
        sums.errors += power_of(errors[i]);
        sums.along += q.real();
        sums.reference += power_of(x[i]);
        sums.radial += q.real() * q.real();
        sums.tangential += q.imag() * q.imag();
    }
    return sums;
}

} // namespace gr::ssbmd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::ssbmd {

HWY_EXPORT(correlate);
HWY_EXPORT(correlate_four);
HWY_EXPORT(sum_moments);
HWY_EXPORT(turn_and_sum);
HWY_EXPORT(select_rank);
HWY_EXPORT(subtract_all);

Sample correlation(const Sample* a, const Sample* b, int count) {
    return HWY_DYNAMIC_DISPATCH(correlate)(a, b, count);
}

std::array<Sample, 4> four_correlations(const Sample* a, const Sample* b, int count) {
    return HWY_DYNAMIC_DISPATCH(correlate_four)(a, b, count);
}

MomentSums moment_sums(const Sample* samples, int count) {
    return HWY_DYNAMIC_DISPATCH(sum_moments)(samples, count);
}

void periodogram(Sample* values, const Sample* steps, int count, std::vector<float>& powers) {
    HWY_DYNAMIC_DISPATCH(turn_and_sum)(values, steps, count, powers);
}

float order_statistic(const float* values, size_t count, size_t rank) {
    return HWY_DYNAMIC_DISPATCH(select_rank)(values, count, rank);
}

ErrorSums take_errors(const Sample* y, float scale, const Sample* x, int count, Sample* errors) {
    return HWY_DYNAMIC_DISPATCH(subtract_all)(y, scale, x, count, errors);
}

} // namespace gr::ssbmd
#endif
