// SPDX-License-Identifier: GPL-3.0-or-later
#include "air/common/sample_loops.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "air/common/sample_loops.cc"
#include <hwy/foreach_target.h>

#include "air/common/sample_vector-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::ssbmd::HWY_NAMESPACE {

void make_phasors(double frequency, const int* HWY_RESTRICT times, int count,
                  Sample* HWY_RESTRICT out) {
    float* parts = as_floats(out);
    for (ptrdiff_t i = 0; i < count; ++i) {
        const Sample value = phasor(frequency * times[i]);
        parts[2 * i] = value.real();
        parts[2 * i + 1] = value.imag();
    }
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
    const Vec straight[] = {hn::Set(kTag, first.real()), hn::Set(kTag, slope.real())};
    const Vec crossed[] = {each({-first.imag(), first.imag()}),
                           each({-slope.imag(), slope.imag()})};
    Vec places = hn::Mul(hn::DupEven(hn::Iota(kTag, 0)), hn::Set(kTag, 0.5F));
    int i = 0;
    for (; i < in_vectors(count); i += kSamples) {
        store(weigh(load(in + i), hn::MulAdd(places, straight[1], straight[0]),
                    hn::MulAdd(places, crossed[1], crossed[0])),
              out + i);
        places = hn::Add(places, hn::Set(kTag, kSamples));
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

void map_all(const Sample* in, const AffineMap& map, const Sample* factors, int count,
             Sample* out) {
    const Vec shifts = each(map.shift);
    const Vec straight = each({map.matrix[0][0], map.matrix[1][1]});
    const Vec crossed = each({map.matrix[0][1], map.matrix[1][0]});
    int i = 0;
    for (; i < in_vectors(count); i += kSamples) {
        const Vec y = weigh(hn::Sub(load(in + i), shifts), straight, crossed);
        store(product(y, load(factors + i)), out + i);
    }
    for (; i < count; ++i) {
        const Sample x = in[i] - map.shift;
        const Sample y(map.matrix[0][0] * x.real() + map.matrix[0][1] * x.imag(),
                       map.matrix[1][0] * x.real() + map.matrix[1][1] * x.imag());
        out[i] = times(y, factors[i]);
    }
}

} // namespace gr::ssbmd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::ssbmd {

HWY_EXPORT(make_phasors);
HWY_EXPORT(multiply_all);
HWY_EXPORT(add_products);
HWY_EXPORT(multiply_line);
HWY_EXPORT(normalise_all);
HWY_EXPORT(copy_all);
HWY_EXPORT(map_all);

void phasors(double frequency, const int* times, int count, Sample* out) {
    HWY_DYNAMIC_DISPATCH(make_phasors)(frequency, times, count, out);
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

void apply_affine(const Sample* in, const AffineMap& map, const Sample* factors, int count,
                  Sample* out) {
    HWY_DYNAMIC_DISPATCH(map_all)(in, map, factors, count, out);
}

} // namespace gr::ssbmd
#endif
