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
    using Vec = hn::Vec<decltype(d)>;
    Vec reals[kVectors];
    Vec imaginaries[kVectors];
    Vec variances[kVectors];
    Vec misfits[kVectors];
    Vec spreads[kVectors]; // products, to save logarithms
    for (size_t v = 0; v < kVectors; ++v) {
        reals[v] = hn::Set(d, points[0].measured.real());
        imaginaries[v] = hn::Set(d, points[0].measured.imag());
        variances[v] = hn::Set(d, points[0].noise);
        misfits[v] = hn::Zero(d);
        spreads[v] = hn::Set(d, 1);
    }
    WalkTrials sums{};
    for (size_t i = 1; i < points.size(); ++i) {
        const auto noise = hn::Set(d, points[i].noise);
        const auto interval = hn::Set(d, points[i].time - points[i - 1].time);
        for (size_t v = 0; v < kVectors; ++v) {
            const auto predicted =
                hn::MulAdd(hn::LoadU(d, &process_noises[v * kLanes]), interval, variances[v]);
            const auto precision = hn::Div(hn::Set(d, 1), hn::Add(predicted, noise));
            const auto gain = hn::Mul(predicted, precision);
            const auto real = hn::Sub(hn::Set(d, points[i].measured.real()), reals[v]);
            const auto imaginary = hn::Sub(hn::Set(d, points[i].measured.imag()), imaginaries[v]);
            reals[v] = hn::MulAdd(gain, real, reals[v]);
            imaginaries[v] = hn::MulAdd(gain, imaginary, imaginaries[v]);
            variances[v] = hn::Mul(gain, noise);
            misfits[v] = hn::MulAdd(hn::MulAdd(real, real, hn::Mul(imaginary, imaginary)),
                                    precision, misfits[v]);
            spreads[v] = hn::Mul(spreads[v], hn::Mul(noise, precision));
        }
        // The fastest walks have the least products.
        if (hn::AllTrue(d, hn::Gt(spreads[kVectors - 1], hn::Set(d, 1e-200))) &&
            i + 1 < points.size())
            continue;
        for (size_t v = 0; v < kVectors; ++v) {
            double spread[kLanes];
            double misfit[kLanes];
            hn::StoreU(spreads[v], d, spread);
            hn::StoreU(misfits[v], d, misfit);
            spreads[v] = hn::Set(d, 1);
            misfits[v] = hn::Zero(d);
            for (size_t lane = 0; lane < kLanes; ++lane)
                sums[v * kLanes + lane] += (dimensions * std::log(spread[lane]) - misfit[lane]) / 2;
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
