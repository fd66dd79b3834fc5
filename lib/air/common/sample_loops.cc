// SPDX-License-Identifier: GPL-3.0-or-later
#include "air/common/sample_loops.h"

#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "air/common/sample_loops.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::ssbmd::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::CappedTag<float, 16> kTag;
using Vec = hn::Vec<decltype(kTag)>;
constexpr int kSamples = hn::MaxLanes(kTag) / 2;

/*! The samples that fill whole rounds of \p vectors; the plain loops take the rest. */
constexpr int in_vectors(int count, int vectors = 1) {
    return kSamples == 0 ? 0 : count - count % std::max(vectors * kSamples, 1);
}

HWY_INLINE Vec load(const Sample* from) {
    Vec values = hn::LoadU(kTag, as_floats(from));
#if HWY_ARCH_X86 && HWY_TARGET != HWY_SCALAR && HWY_TARGET != HWY_EMU128
    asm("" : "+v"(values.raw)); // or the compiler loads it again for each use
#endif
    return values;
}
HWY_INLINE void store(Vec values, Sample* to) { hn::StoreU(values, kTag, as_floats(to)); }
HWY_INLINE Vec swap_parts(Vec values) { return hn::Reverse2(kTag, values); }
HWY_INLINE Vec each(const Sample& value) {
    return hn::OddEven(hn::Set(kTag, value.imag()), hn::Set(kTag, value.real()));
}

HWY_INLINE Vec product(Vec a, Vec b) {
    const Vec imaginary = hn::Mul(hn::DupEven(swap_parts(b)), each({-1, 1}));
    return hn::MulAdd(a, hn::DupEven(b), hn::Mul(swap_parts(a), imaginary));
}

template <typename D>
HWY_INLINE Sample total(D d, hn::Vec<D> values) {
    if constexpr (hn::MaxLanes(D()) > 2) {
        const hn::Half<D> half;
        return total(half, hn::Add(hn::LowerHalf(half, values), UpperHalf(half, values)));
    } else {
        float parts[2] = {};
        hn::StoreU(values, d, parts);
        return {parts[0], parts[1]};
    }
}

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
    Vec values = hn::Zero(kTag);
    Vec squares = values;
    Vec products = values;
    int i = 0;
    for (; i < in_vectors(count); i += kSamples) {
        const Vec x = load(samples + i);
        values = hn::Add(values, x);
        squares = hn::MulAdd(x, x, squares);
        products = hn::MulAdd(x, swap_parts(x), products);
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
        for (Vec& sum : sums)
            sum = hn::Zero(kTag);
        int i = 0;
        for (; i < in_vectors(count); i += kSamples) {
            Vec x = load(values + i);
            const Vec step = load(steps + i);
            for (Vec& sum : sums) {
                sum = hn::Add(sum, x);
                x = product(x, step);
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

void make_phasors(double frequency, const int* HWY_RESTRICT times, int count,
                  Sample* HWY_RESTRICT out) {
    float* parts = as_floats(out);
    for (ptrdiff_t i = 0; i < count; ++i) {
        const Sample value = phasor(frequency * times[i]);
        parts[2 * i] = value.real();
        parts[2 * i + 1] = value.imag();
    }
}

ErrorSums subtract_all(const Sample* y, const Sample* x, int count, Sample* errors) {
    Vec squares = hn::Zero(kTag);
    Vec along = squares;
    Vec reference = squares;
    int i = 0;
    for (; i < in_vectors(count); i += kSamples) {
        const Vec sent = load(x + i);
        const Vec error = hn::Sub(load(y + i), sent);
        store(error, errors + i);
        squares = hn::MulAdd(error, error, squares);
        along = hn::MulAdd(error, sent, along);
        reference = hn::MulAdd(sent, sent, reference);
    }
    const auto sum = [](Vec values) HWY_ATTR { return hn::GetLane(hn::SumOfLanes(kTag, values)); };
    ErrorSums sums{sum(squares), sum(along), sum(reference)};
    for (; i < count; ++i) {
        errors[i] = y[i] - x[i];
        sums.errors += power_of(errors[i]);
        sums.along += times(errors[i], std::conj(x[i])).real();
        sums.reference += power_of(x[i]);
    }
    return sums;
}

void multiply_all(const Sample* in, const Sample& first, const Sample* factors, int count,
                  Sample* out) {
    const Vec common = each(first);
    int i = 0;
    for (; i < in_vectors(count); i += kSamples)
        store(product(load(in + i), product(load(factors + i), common)), out + i);
    for (; i < count; ++i)
        out[i] = times(in[i], times(first, factors[i]));
}

void add_products(Sample* samples, const Sample& factor, const Sample* terms, int count) {
    const Vec common = each(factor);
    int i = 0;
    for (; i < in_vectors(count); i += kSamples)
        store(hn::Add(load(samples + i), product(load(terms + i), common)), samples + i);
    for (; i < count; ++i)
        samples[i] += times(factor, terms[i]);
}

void multiply_line(const Sample* in, const Sample& first, const Sample& slope, int count,
                   Sample* out) {
    const Vec slopes = each(slope);
    Vec factors = hn::MulAdd(hn::DupEven(hn::Iota(kTag, 0)), each(0.5F * slope), each(first));
    int i = 0;
    for (; i < in_vectors(count); i += kSamples) {
        store(product(load(in + i), factors), out + i);
        factors = hn::MulAdd(slopes, hn::Set(kTag, kSamples), factors);
    }
    for (; i < count; ++i)
        out[i] = times(in[i], first + slope * static_cast<float>(i));
}

void normalise_all(const Sample* in, const Sample& shift, int count, Sample* out) {
    constexpr float kLeastPower = 1e-36F;
    const Vec shifts = each(shift);
    int i = 0;
    for (; i < in_vectors(count, 2); i += 2 * kSamples) { // two vectors share the root and quotient
        const Vec a = hn::Sub(load(in + i), shifts);
        const Vec b = hn::Sub(load(in + i + kSamples), shifts);
        const Vec one = hn::OddEven(b, a);
        const Vec other = swap_parts(hn::OddEven(a, b));
        const Vec powers =
            hn::MulAdd(one, one, hn::MulAdd(other, other, hn::Set(kTag, kLeastPower)));
        const Vec scales = hn::Div(hn::Set(kTag, 1), hn::Sqrt(powers));
        store(hn::Mul(a, hn::DupEven(scales)), out + i);
        store(hn::Mul(b, hn::DupEven(swap_parts(scales))), out + i + kSamples);
    }
    for (; i < count; ++i)
        out[i] = (in[i] - shift) / std::sqrt(power_of(in[i] - shift) + kLeastPower);
}

void copy_all(const Sample* HWY_RESTRICT in, float limit, size_t count, Sample* HWY_RESTRICT out) {
    const float* from = as_floats(in);
    float* to = as_floats(out);
    for (size_t i = 0; i < 2 * count; ++i)
        to[i] = std::abs(from[i]) <= limit ? from[i] : 0;
}

void map_all(const Sample* in, const AffineMap& map, int count, Sample* out) {
    const Vec shifts = each(map.shift);
    const Vec straight = each({map.matrix[0][0], map.matrix[1][1]});
    const Vec crossed = each({map.matrix[0][1], map.matrix[1][0]});
    int i = 0;
    for (; i < in_vectors(count); i += kSamples) {
        const Vec x = hn::Sub(load(in + i), shifts);
        store(hn::MulAdd(x, straight, hn::Mul(swap_parts(x), crossed)), out + i);
    }
    for (; i < count; ++i) {
        const Sample x = in[i] - map.shift;
        out[i] = {map.matrix[0][0] * x.real() + map.matrix[0][1] * x.imag(),
                  map.matrix[1][0] * x.real() + map.matrix[1][1] * x.imag()};
    }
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
HWY_EXPORT(make_phasors);
HWY_EXPORT(subtract_all);
HWY_EXPORT(multiply_all);
HWY_EXPORT(add_products);
HWY_EXPORT(multiply_line);
HWY_EXPORT(normalise_all);
HWY_EXPORT(copy_all);
HWY_EXPORT(map_all);

Sample correlation(const Sample* a, const Sample* b, int count) {
    return HWY_DYNAMIC_DISPATCH(correlate)(a, b, count);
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

void phasors(double frequency, const int* times, int count, Sample* out) {
    HWY_DYNAMIC_DISPATCH(make_phasors)(frequency, times, count, out);
}

ErrorSums take_errors(const Sample* y, const Sample* x, int count, Sample* errors) {
    return HWY_DYNAMIC_DISPATCH(subtract_all)(y, x, count, errors);
}

std::array<Sample, 4> four_correlations(const Sample* a, const Sample* b, int count) {
    return HWY_DYNAMIC_DISPATCH(correlate_four)(a, b, count);
}

void multiply(const Sample* in, const Sample& first, const Sample* factors, int count,
              Sample* out) {
    HWY_DYNAMIC_DISPATCH(multiply_all)(in, first, factors, count, out);
}

void add_multiple(Sample* samples, const Sample& factor, const Sample* terms, int count) {
    HWY_DYNAMIC_DISPATCH(add_products)(samples, factor, terms, count);
}

void multiply_by_line(const Sample* in, const Sample& first, const Sample& slope, int count,
                      Sample* out) {
    HWY_DYNAMIC_DISPATCH(multiply_line)(in, first, slope, count, out);
}

void unit_phasors(const Sample* in, const Sample& shift, int count, Sample* out) {
    HWY_DYNAMIC_DISPATCH(normalise_all)(in, shift, count, out);
}

void copy_within(const Sample* in, float limit, size_t count, Sample* out) {
    HWY_DYNAMIC_DISPATCH(copy_all)(in, limit, count, out);
}

void apply_affine(const Sample* in, const AffineMap& map, int count, Sample* out) {
    HWY_DYNAMIC_DISPATCH(map_all)(in, map, count, out);
}

} // namespace gr::ssbmd
#endif
