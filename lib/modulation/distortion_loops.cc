// SPDX-License-Identifier: GPL-3.0-or-later
#include "modulation/distortion_loops.h"

#include <algorithm>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "modulation/distortion_loops.cc"
#include <hwy/foreach_target.h>

#include "modulation/symbol_metrics-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::ssbmd::HWY_NAMESPACE {
namespace {

using namespace symbol_metrics;

constexpr hn::RebindToSigned<Tag> kIntegers;
using Integers = hn::Vec<decltype(kIntegers)>;
constexpr int kParameters = LearningDemapper::kParameters;
/*! Only this many points of each axis, the nearest, can have sent a sample. */
constexpr int kWindow = 6;
/*! A sample that no point explains has this density, so a burst teaches nothing. */
constexpr float kOutlierDensity = 1e-8F;
constexpr float kLeastPowerGain = 0.25F;
// To undo the distortion: well enough to place a window, and to decide on a point.
constexpr int kRoughIterations = 5;
constexpr int kFineIterations = 16;

HWY_INLINE Vec all(float value) { return hn::Set(kTag, value); }

struct Pair {
    Vec real;
    Vec imaginary;

    HWY_INLINE Vec power() const { return hn::MulAdd(real, real, hn::Mul(imaginary, imaginary)); }
    /*! this * conj(other) */
    HWY_INLINE Pair against(const Pair& other) const {
        return {hn::MulAdd(real, other.real, hn::Mul(imaginary, other.imaginary)),
                hn::NegMulAdd(real, other.imaginary, hn::Mul(imaginary, other.real))};
    }
};

HWY_INLINE Pair gain_at(const DistortionProblem& problem, Vec t) {
    const auto& p = problem.parameters;
    return {polynomial(kTag, t, p[kGain], p[kGain + 1], p[kGain + 2]),
            polynomial(kTag, t, p[kTurn], p[kTurn + 1], p[kTurn + 2])};
}

/*! Solves y = x c(|x|^2 - 1) by iteration. */
HWY_INLINE Pair undistorted(const DistortionProblem& problem, const Pair& y, int iterations) {
    const auto most_power = static_cast<float>(2 * std::pow(problem.constellation->point(0), 2));
    Pair x = y;
    for (int i = 0; i < iterations; ++i) {
        const Pair gain = gain_at(problem, hn::Sub(hn::Min(x.power(), all(most_power)), all(1)));
        const Vec inverse = hn::Div(all(1), hn::Max(gain.power(), all(kLeastPowerGain)));
        x = y.against({hn::Mul(gain.real, inverse), hn::Mul(gain.imaginary, inverse)});
    }
    return x;
}

/*! The points of one axis around each of a vector of samples. */
struct Window {
    HWY_INLINE Window(const DistortionProblem& problem, Vec centre)
        : size(std::min(kWindow, problem.constellation->size())) {
        const auto points = static_cast<float>(problem.constellation->size());
        const auto scale = static_cast<float>(problem.constellation->scale());
        const float spare = points - static_cast<float>(size);
        const Vec place = hn::MulAdd(centre, all(0.5F / scale), all((spare + 1) / 2));
        first = hn::ConvertTo(kIntegers, hn::Clamp(place, all(0), all(spare)));
        for (int i = 0; i < size; ++i) {
            const Integers index = hn::Add(first, hn::Set(kIntegers, i));
            values[i] =
                hn::MulAdd(hn::ConvertTo(kTag, index), all(2 * scale), all((1 - points) * scale));
            log_priors[i] = hn::GatherIndex(kTag, problem.log_priors, index);
        }
    }

    int size;
    Integers first;
    Vec values[kWindow];
    Vec log_priors[kWindow];
};

/*! One point x for each of a vector of samples y, with the errors along and across x. */
struct Candidate {
    Vec t;
    Vec density;    // P(x) p(y|x), without its constant
    Vec slopes[2];  // d ln p / d Re c0, and / d Im c0
    Vec misfits[2]; // error^2 / variance
};

/*! A vector of samples, and the points near them. */
class Neighbourhood {
public:
    HWY_INLINE Neighbourhood(const DistortionProblem& problem, int start)
        : problem_(problem), y_{hn::LoadU(kTag, problem.reals + start),
                                hn::LoadU(kTag, problem.imaginaries + start)},
          weight_(hn::LoadU(kTag, problem.weights + start)),
          centre_(undistorted(problem, y_, kRoughIterations)), axes{{problem, centre_.real},
                                                                    {problem, centre_.imaginary}} {}

    HWY_INLINE Vec weight() const { return weight_; }

    HWY_INLINE Candidate candidate(int i, int q) const {
        const Pair x{axes[0].values[i], axes[1].values[q]};
        const Vec power = x.power();
        const Vec inverse_power = hn::Div(all(1), power);
        Candidate c{hn::Sub(power, all(1)), {}, {}, {}};
        const Pair gain = gain_at(problem_, c.t);
        const Pair turned = y_.against(x);
        // |x| times the errors.
        const Vec errors[2] = {hn::NegMulAdd(gain.real, power, turned.real),
                               hn::NegMulAdd(gain.imaginary, power, turned.imaginary)};
        Vec exponent = hn::Add(axes[0].log_priors[i], axes[1].log_priors[q]);
        for (int part = 0; part < 2; ++part) {
            const float* line = &problem_.parameters[part == 0 ? kRadial : kTangential];
            const Vec log_variance =
                hn::Clamp(polynomial(kTag, c.t, line[0], line[1]), all(-20), all(20));
            const Vec precision = quick_exp2(kTag, hn::Mul(log_variance, all(-kBitsPerNat)));
            c.slopes[part] = hn::Mul(errors[part], hn::Mul(precision, weight_));
            c.misfits[part] = hn::Mul(hn::Mul(errors[part], inverse_power), c.slopes[part]);
            exponent = hn::MulAdd(hn::Add(c.misfits[part], log_variance), all(-0.5F), exponent);
        }
        c.density = floored_exp(exponent, -60);
        return c;
    }

private:
    const DistortionProblem& problem_;
    Pair y_;
    Vec weight_;
    Pair centre_;

public:
    Window axes[2];
};

/*! The gradients of ln p(y). \return ln p(y) */
HWY_INLINE Vec score(const Neighbourhood& near, Vec* gradient) {
    Vec total = all(kOutlierDensity);
    for (int k = 0; k < kParameters; ++k)
        gradient[k] = all(0);
    for (int i = 0; i < near.axes[0].size; ++i)
        for (int q = 0; q < near.axes[1].size; ++q) {
            const Candidate c = near.candidate(i, q);
            total = hn::Add(total, c.density);
            const Vec terms[3] = {c.density, hn::Mul(c.density, c.t),
                                  hn::Mul(c.density, hn::Mul(c.t, c.t))};
            for (int part = 0; part < 2; ++part) {
                Vec* gain = gradient + (part == 0 ? kGain : kTurn);
                Vec* line = gradient + (part == 0 ? kRadial : kTangential);
                const Vec excess = hn::MulAdd(c.misfits[part], all(0.5F), all(-0.5F));
                for (int k = 0; k < 3; ++k)
                    gain[k] = hn::MulAdd(terms[k], c.slopes[part], gain[k]);
                for (int k = 0; k < 2; ++k)
                    line[k] = hn::MulAdd(terms[k], excess, line[k]);
            }
        }
    const Mask counts = hn::Gt(near.weight(), all(0));
    const Vec inverse = hn::IfThenElseZero(counts, hn::Div(all(1), total));
    for (int k = 0; k < kParameters; ++k)
        gradient[k] = hn::Mul(gradient[k], inverse);
    return hn::IfThenElseZero(counts, quick_log_ratio(kTag, total, all(1)));
}

/*! Constellation::coded_label() */
HWY_INLINE Integers coded_labels(const Constellation& constellation, Integers index) {
    const Integers half = hn::ShiftRight<1>(index);
    const Integers gray = hn::Xor(index, half);
    const Integers one = hn::Set(kIntegers, 1);
    return constellation.coded_bits() == CodedBits::coset
               ? hn::Add(hn::ShiftLeft<1>(hn::And(gray, one)), hn::And(half, one))
               : gray;
}

} // namespace

Likelihood sum_likelihoods(const DistortionProblem& problem) {
    const auto sum = [](Vec v) HWY_ATTR { return hn::GetLane(hn::SumOfLanes(kTag, v)); };
    Likelihood result;
    Vec gradients[kParameters];
    Vec products[kParameters][kParameters];
    for (int k = 0; k < kParameters; ++k) {
        gradients[k] = all(0);
        for (Vec& product : products[k])
            product = all(0);
    }
    for (int start = 0; start < problem.count; start += kWidth) {
        Vec gradient[kParameters];
        result.value += sum(score(Neighbourhood(problem, start), gradient));
        for (int k = 0; k < kParameters; ++k) {
            gradients[k] = hn::Add(gradients[k], gradient[k]);
            for (int j = 0; j <= k; ++j)
                products[k][j] = hn::MulAdd(gradient[k], gradient[j], products[k][j]);
        }
    }
    for (int k = 0; k < kParameters; ++k) {
        result.gradient[k] = sum(gradients[k]);
        for (int j = 0; j <= k; ++j)
            result.information[k][j] = sum(products[k][j]);
    }
    return result;
}

void demap_distorted(const DistortionProblem& problem, float* llr) {
    const ptrdiff_t levels = problem.constellation->coded_levels();
    for (int start = 0; start < problem.count; start += kWidth) {
        const Neighbourhood near(problem, start);
        const int size = near.axes[0].size;
        Vec marginals[2][kWindow];
        for (int i = 0; i < kWindow; ++i)
            marginals[0][i] = marginals[1][i] = all(0);
        for (int i = 0; i < size; ++i)
            for (int q = 0; q < size; ++q) {
                const Vec density = near.candidate(i, q).density;
                marginals[0][i] = hn::Add(marginals[0][i], density);
                marginals[1][q] = hn::Add(marginals[1][q], density);
            }
        for (ptrdiff_t level = 0; level < levels; ++level)
            for (int axis = 0; axis < 2; ++axis) {
                Vec zero = all(kOutlierDensity);
                Vec one = zero;
                for (int i = 0; i < size; ++i) {
                    const Integers labels =
                        coded_labels(*problem.constellation,
                                     hn::Add(near.axes[axis].first, hn::Set(kIntegers, i)));
                    const Mask is_one = hn::RebindMask(
                        kTag, hn::TestBit(labels, hn::Set(kIntegers, 1 << (levels - 1 - level))));
                    zero = hn::Add(zero, hn::IfThenZeroElse(is_one, marginals[axis][i]));
                    one = hn::Add(one, hn::IfThenElseZero(is_one, marginals[axis][i]));
                }
                // A sample with far more noise than the rest may come from beyond the window.
                constexpr float kFullWeight = 0.25F;
                const Vec trust = hn::Min(hn::Mul(near.weight(), all(1 / kFullWeight)), all(1));
                float lanes[kWidth];
                hn::StoreU(hn::Mul(quick_log_ratio(kTag, zero, one), trust), kTag, lanes);
                for (ptrdiff_t i = 0; i < std::min(kWidth, problem.count - start); ++i)
                    llr[2 * (level * problem.count + start + i) + axis] = lanes[i];
            }
    }
}

void undistort_all(const DistortionProblem& problem, std::complex<float>* samples) {
    for (int start = 0; start < problem.count; start += kWidth) {
        const Pair x = undistorted(
            problem,
            {hn::LoadU(kTag, problem.reals + start), hn::LoadU(kTag, problem.imaginaries + start)},
            kFineIterations);
        float lanes[2][kWidth];
        hn::StoreU(x.real, kTag, lanes[0]);
        hn::StoreU(x.imaginary, kTag, lanes[1]);
        for (int i = 0; i < std::min(kWidth, problem.count - start); ++i)
            samples[start + i] = {lanes[0][i], lanes[1][i]};
    }
}

} // namespace gr::ssbmd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::ssbmd {

HWY_EXPORT(sum_likelihoods);
HWY_EXPORT(demap_distorted);
HWY_EXPORT(undistort_all);

Likelihood distortion_likelihood(const DistortionProblem& problem) {
    return HWY_DYNAMIC_DISPATCH(sum_likelihoods)(problem);
}

void distorted_llrs(const DistortionProblem& problem, float* llr) {
    HWY_DYNAMIC_DISPATCH(demap_distorted)(problem, llr);
}

void undo_distortion(const DistortionProblem& problem, std::complex<float>* samples) {
    HWY_DYNAMIC_DISPATCH(undistort_all)(problem, samples);
}

} // namespace gr::ssbmd
#endif
