// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <complex>
#include <vector>

namespace gr::ssbmd {

/*!
 * Smooths equally spaced measurements of a quantity whose d-th differences are white noise.
 *
 * The estimate minimises sum w |y - g|^2 + lambda sum |D^d g|^2, which is the Kalman smoother's.
 * Order 1 suits phase noise, and orders 2 and 3 fading and drift. Order and lambda are those of the
 * greatest likelihood, so there is no bandwidth to set.
 */
class Smoother {
public:
    using Values = std::vector<std::complex<double>>;
    static constexpr int kMaxOrder = 3;

    /*! Makes the next call search all models, not only those near the last one. */
    void forget() { searched_ = false; }

    /*!
     * \param precisions of each real part of \p values, which are of size 1 or so; may be 0
     * \param dimensions 1 for real values, else 2
     * \return -2 ln of the likelihood, but for a constant
     */
    double smooth(Values& values, const std::vector<double>& precisions, int dimensions);
    /*! Of each real part of the smoothed values. */
    const std::vector<double>& error_variances() const { return error_variances_; }

private:
    /*! Row i of L D L' = W + lambda D'D, and of L^-1 W y. */
    struct Row {
        std::array<double, kMaxOrder> lower; // L[i][i-1], L[i][i-2], ...
        double inverse_pivot;
        std::complex<double> solved;
    };

    /*! \param scale the smoothing length is 2^(scale / 2) measurements. \return -2 ln likelihood */
    double factorise(int order, int scale);
    template <int kOrder>
    double factorise(double lambda);
    double best_for_order(int order);
    void solve(int order, Values& values);

    const std::vector<double>* precisions_ = nullptr;
    Values centred_;
    int dimensions_ = 1;
    double mean_precision_ = 1;
    bool searched_ = false;
    std::array<int, kMaxOrder + 1> best_scales_{};
    std::vector<Row> rows_;
    std::vector<double> error_variances_;
};

} // namespace gr::ssbmd
