// SPDX-License-Identifier: GPL-3.0-or-later
#include "air/single_carrier/walk_likelihoods.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "air/single_carrier/walk_likelihoods.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::ssbmd::HWY_NAMESPACE {

WalkTrials filter_all(const std::vector<WalkPoint>& points, const WalkTrials& process_noises,
                      int dimensions) {
    namespace hn = hwy::HWY_NAMESPACE;
    const hn::CappedTag<double, 4> d;
    constexpr size_t kLanes = hn::MaxLanes(d);
    constexpr size_t kVectors = WalkTrials().size() / kLanes;
    struct Filter {
        hn::Vec<decltype(d)> real, imaginary, variance, misfit;
        hn::Vec<decltype(d)> spread; // a product, to save logarithms
    } filters[kVectors];
    for (Filter& filter : filters)
        filter = {hn::Set(d, points[0].measured.real()), hn::Set(d, points[0].measured.imag()),
                  hn::Set(d, points[0].noise), hn::Zero(d), hn::Set(d, 1)};
    WalkTrials sums{};
    for (size_t i = 1; i < points.size(); ++i) {
        const auto noise = hn::Set(d, points[i].noise);
        const auto interval = hn::Set(d, points[i].time - points[i - 1].time);
        for (size_t v = 0; v < kVectors; ++v) {
            Filter& f = filters[v];
            const auto predicted =
                hn::MulAdd(hn::LoadU(d, &process_noises[v * kLanes]), interval, f.variance);
            const auto precision = hn::Div(hn::Set(d, 1), hn::Add(predicted, noise));
            const auto gain = hn::Mul(predicted, precision);
            const auto real = hn::Sub(hn::Set(d, points[i].measured.real()), f.real);
            const auto imaginary = hn::Sub(hn::Set(d, points[i].measured.imag()), f.imaginary);
            f = {hn::MulAdd(gain, real, f.real), hn::MulAdd(gain, imaginary, f.imaginary),
                 hn::Mul(gain, noise),
                 hn::MulAdd(hn::MulAdd(real, real, hn::Mul(imaginary, imaginary)), precision,
                            f.misfit),
                 hn::Mul(f.spread, hn::Mul(noise, precision))};
        }
        // The fastest walks have the least products.
        if (hn::AllTrue(d, hn::Gt(filters[kVectors - 1].spread, hn::Set(d, 1e-200))) &&
            i + 1 < points.size())
            continue;
        for (size_t v = 0; v < kVectors; ++v) {
            double spreads[kLanes];
            double misfits[kLanes];
            hn::StoreU(filters[v].spread, d, spreads);
            hn::StoreU(filters[v].misfit, d, misfits);
            filters[v].spread = hn::Set(d, 1);
            filters[v].misfit = hn::Zero(d);
            for (size_t lane = 0; lane < kLanes; ++lane)
                sums[v * kLanes + lane] +=
                    (dimensions * std::log(spreads[lane]) - misfits[lane]) / 2;
        }
    }
    return sums;
}

} // namespace gr::ssbmd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::ssbmd {

HWY_EXPORT(filter_all);

WalkTrials walk_likelihoods(const std::vector<WalkPoint>& points, const WalkTrials& process_noises,
                            int dimensions) {
    return HWY_DYNAMIC_DISPATCH(filter_all)(points, process_noises, dimensions);
}

} // namespace gr::ssbmd
#endif
