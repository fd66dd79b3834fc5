// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ssbmd/kernels/learning_demapper.h>

#include "modulation/distortion_loops.h"
#include "modulation/gaussian.h"
#include "modulation/noise_variance.h"
#include "support/cholesky.h"

#include <functional>

namespace gr::ssbmd {
namespace {

using Parameters = LearningDemapper::Parameters;
constexpr int kParameters = LearningDemapper::kParameters;

/*! The standard deviations of the parameters before a frame is seen. */
constexpr Parameters kPriorSpreads = {0.02, 0.04, 0.005, 0.02, 0.04, 0.005, 0.15, 0.1, 0.15, 0.1};
constexpr int kMaxSteps = 12;
/*! Of the mean squared error over the variance. Overlapping points hide half of it or more. */
constexpr double kMostMisfit = 1.1;
/*! In nats: a step that promises less is not worth its time. */
constexpr double kLeastProgress = 0.3;
/*! A step that gains this many times what it promised was too short. */
constexpr double kShortStep = 1.5;
/*! By chance, ten parameters gain 5 nats; this much once in 100 frames. */
constexpr double kSignificantGain = 11.6;
constexpr float kLargestSample = 100;
constexpr float kMostWeight = 16;

/*! The search for the parameters' maximum a posteriori. */
class Fit {
public:
    Fit(std::function<Likelihood(const Parameters&)> likelihood, double noise_variance)
        : likelihood_(std::move(likelihood)) {
        expected_[kGain] = 1;
        expected_[kRadial] = expected_[kTangential] = std::log(noise_variance / 2);
        best_ = posterior(parameters_ = expected_);
    }

    const Parameters& parameters() const { return parameters_; }
    double log_posterior() const { return best_.value; }

    /*! The first guess may miss most of the distortion, as known symbols suffer little of it. */
    void widen_noise(int samples) {
        for (int steps = 0; steps < kMaxSteps; ++steps) {
            const double misfit =
                1 + (best_.gradient[kRadial] + best_.gradient[kTangential]) / samples;
            if (!(misfit > kMostMisfit))
                break;
            expected_[kRadial] = expected_[kTangential] += 2 * std::log(misfit);
            best_ = posterior(parameters_ = expected_);
        }
    }

    /*! By Fisher scoring. Near a threshold the points overlap so much that EM would crawl. */
    void climb(bool with_squares) {
        double length = 1;
        for (int steps = 0; steps < kMaxSteps; ++steps) {
            const Parameters step = scoring_step(with_squares);
            Parameters tried = parameters_;
            double promise = 0;
            for (int k = 0; k < kParameters; ++k) {
                tried[k] += length * step[k];
                promise += length * step[k] * best_.gradient[k] / 2;
            }
            if (!(promise > kLeastProgress))
                break;
            const Likelihood found = posterior(tried);
            // Far from the optimum, outliers inflate the information, and the steps come out short.
            const double achieved = (found.value - best_.value) / promise;
            length =
                achieved > kShortStep ? 2 * length : (achieved > 0 ? 1 : std::min(length, 2.0) / 2);
            if (achieved > 0) {
                best_ = found;
                parameters_ = tried;
            }
        }
    }

private:
    Likelihood posterior(const Parameters& parameters) const {
        Likelihood found = likelihood_(parameters);
        for (int k = 0; k < kParameters; ++k) {
            const double precision = 1 / (kPriorSpreads[k] * kPriorSpreads[k]);
            const double distance = parameters[k] - expected_[k];
            found.value -= precision * distance * distance / 2;
            found.gradient[k] -= precision * distance;
            found.information[k][k] += precision;
        }
        return found;
    }

    Parameters scoring_step(bool with_squares) const {
        constexpr double kFrozen = 1e30;
        std::array<double, size_t{kParameters} * kParameters> matrix{};
        for (ptrdiff_t k = 0; k < kParameters; ++k) {
            std::copy_n(best_.information[k].begin(), kParameters, &matrix[k * kParameters]);
            if (!with_squares && (k == kGain + 2 || k == kTurn + 2))
                matrix[k * kParameters + k] = kFrozen;
        }
        Parameters step = best_.gradient;
        solve_positive_definite(matrix.data(), step.data(), kParameters);
        return step;
    }

    std::function<Likelihood(const Parameters&)> likelihood_;
    Parameters expected_{};
    Parameters parameters_{};
    Likelihood best_;
};

} // namespace

LearningDemapper::LearningDemapper(const Constellation& constellation)
    : constellation_(constellation) {
    for (int i = 0; i < constellation.size(); ++i)
        log_priors_.push_back(static_cast<float>(log_or_floor(constellation.probability(i))));
    parameters_[kGain] = 1;
}

DistortionProblem LearningDemapper::problem(const Parameters& parameters) const {
    DistortionProblem made{&constellation_,     log_priors_.data(), {}, count_, reals_.data(),
                           imaginaries_.data(), weights_.data()};
    std::copy(parameters.begin(), parameters.end(), made.parameters.begin());
    return made;
}

bool LearningDemapper::learn(const Complex* samples, int count, double noise_variance,
                             const float* noise_variances) {
    noise_variance = bounded_variance(noise_variance);
    count_ = count;
    for (std::vector<float>* values : {&reals_, &imaginaries_, &weights_})
        values->assign(count + kDistortionLanes, 0);
    for (ptrdiff_t i = 0; i < count; ++i) {
        const auto usual = static_cast<float>(noise_variance);
        const float own = noise_variances == nullptr
                              ? usual
                              : (noise_variances[2 * i] + noise_variances[2 * i + 1]) / 2;
        if (erases(own) ||
            !(std::abs(samples[i].real()) + std::abs(samples[i].imag()) < kLargestSample))
            continue;
        reals_[i] = samples[i].real();
        imaginaries_[i] = samples[i].imag();
        weights_[i] = std::min(usual / own, kMostWeight);
    }

    Fit fit([this](const Parameters& tried) { return distortion_likelihood(problem(tried)); },
            noise_variance);
    const double undistorted = fit.log_posterior();
    fit.widen_noise(count);
    // The square terms come last. Early on, they could fit the outer points to their neighbours.
    fit.climb(false);
    fit.climb(true);
    parameters_ = fit.parameters();
    return fit.log_posterior() - undistorted > kSignificantGain;
}

void LearningDemapper::demap(float* llr) const { distorted_llrs(problem(parameters_), llr); }

void LearningDemapper::undistort(Complex* samples) const {
    undo_distortion(problem(parameters_), samples);
}

LearningDemapper::Complex LearningDemapper::mean_of(Complex point) const {
    const double t = std::norm(point) - 1;
    const auto at = [&](int first) {
        return static_cast<float>(parameters_[first] +
                                  t * (parameters_[first + 1] + t * parameters_[first + 2]));
    };
    return point * Complex(at(kGain), at(kTurn));
}

std::array<double, 2> LearningDemapper::variances_of(Complex point) const {
    const double t = std::norm(point) - 1;
    return {std::exp(parameters_[kRadial] + t * parameters_[kRadial + 1]),
            std::exp(parameters_[kTangential] + t * parameters_[kTangential + 1])};
}

} // namespace gr::ssbmd
