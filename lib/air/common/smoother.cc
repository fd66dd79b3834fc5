// SPDX-License-Identifier: GPL-3.0-or-later
#include "air/common/smoother.h"

#include "air/common/sample.h"

#include <numeric>

namespace gr::ssbmd {
namespace {

constexpr int kMaxOrder = Smoother::kMaxOrder;
constexpr int kLeastScale = -2;
/*! By order. Beyond these, the system is too ill-conditioned for doubles. */
constexpr std::array<int, kMaxOrder + 1> kGreatestScale = {0, 26, 16, 10};
constexpr int kCoarseScaleSpacing = 3;
constexpr std::array<std::array<double, kMaxOrder + 1>, kMaxOrder + 1> kDifferences = {
    {{1}, {-1, 1}, {1, -2, 1}, {-1, 3, -3, 1}}};
/*!
 * ln of the prior variances of the first slope and curvature, 0.05^2 and 0.005^2, summed by order.
 */
constexpr std::array<double, kMaxOrder + 1> kLogInitialVariance = {0, 0, -6, -16.6};
/*! What a rough model must gain for each scale, so that noise alone gets the smoothest. */
constexpr double kPricePerScale = 0.25;

/*! (D'D)[i][i - lag] for \p count values. */
double penalty_entry(int order, int count, int i, int lag) {
    double sum = 0;
    for (int first = std::max(0, i - order); first <= std::min(i - lag, count - 1 - order); ++first)
        sum += kDifferences[order][i - first] * kDifferences[order][i - lag - first];
    return sum;
}

} // namespace

template <int kOrder>
double Smoother::factorise(double lambda) {
    const auto count = static_cast<int>(centred_.size());
    std::array<double, kOrder + 1> inner{};
    for (int lag = 0; lag <= kOrder; ++lag)
        inner[lag] = lambda * penalty_entry(kOrder, count, count / 2, lag);
    double misfit = 0;
    double log_determinant = 0;
    double product = 1; // saves logarithms
    for (int i = 0; i < count; ++i) {
        std::array<double, kOrder + 1> entries = inner;
        if (i < 2 * kOrder || i >= count - kOrder)
            for (int lag = 0; lag <= kOrder; ++lag)
                entries[lag] = lambda * penalty_entry(kOrder, count, i, lag);
        const double precision = (*precisions_)[i];
        Row* row = &rows_[kMaxOrder + i];
        double pivot = entries[0] + precision + 1e-9 * mean_precision_;
        std::complex<double> solved = precision * centred_[i];
        for (int lag = kOrder; lag > 0; --lag) { // entries[lag] becomes L[i][i-lag] D[i-lag]
            for (int further = kOrder; further > lag; --further)
                entries[lag] -= entries[further] * row[-lag].lower[further - lag - 1];
            const double lower = row->lower[lag - 1] = entries[lag] * row[-lag].inverse_pivot;
            pivot -= entries[lag] * lower;
            solved -= lower * row[-lag].solved;
        }
        pivot = std::max(pivot, 1e-12 * mean_precision_);
        row->inverse_pivot = 1 / pivot;
        row->solved = solved;
        misfit += precision * power_of(centred_[i]) - power_of(solved) * row->inverse_pivot;
        product *= pivot / lambda;
        if (i % 8 == 7 || i + 1 == count) {
            log_determinant += std::log(product);
            product = 1;
        }
    }
    return misfit + dimensions_ *
                        (log_determinant + kOrder * std::log(lambda) + kLogInitialVariance[kOrder]);
}

double Smoother::factorise(int order, int scale) {
    const double lambda = mean_precision_ * std::exp2(order * scale);
    const double cost = order == 1   ? factorise<1>(lambda)
                        : order == 2 ? factorise<2>(lambda)
                                     : factorise<3>(lambda);
    return cost - kPricePerScale * scale;
}

double Smoother::best_for_order(int order) {
    int& best = best_scales_[order];
    double least = searched_ ? factorise(order, best) : HUGE_VAL;
    const auto improves = [&](int scale) {
        if (scale < kLeastScale || scale > kGreatestScale[order])
            return false;
        const double cost = factorise(order, scale);
        if (!(cost < least))
            return false;
        least = cost;
        best = scale;
        return true;
    };
    if (!searched_) {
        best = kGreatestScale[order];
        for (int scale = best; scale >= kLeastScale; scale -= kCoarseScaleSpacing)
            improves(scale);
    }
    const int direction = improves(best - 1) ? -1 : 1;
    while (improves(best + direction)) {
    }
    return least;
}

double Smoother::smooth(Values& values, const std::vector<double>& precisions, int dimensions) {
    const double total = std::accumulate(precisions.begin(), precisions.end(), 1e-12);
    const std::complex<double> mean =
        std::inner_product(values.begin(), values.end(), precisions.begin(),
                           std::complex<double>()) /
        total;
    precisions_ = &precisions;
    dimensions_ = dimensions;
    mean_precision_ = total / static_cast<double>(values.size());
    centred_ = values;
    for (auto& value : centred_)
        value -= mean;
    rows_.assign(values.size() + size_t{2} * kMaxOrder, {});

    int best_order = 1;
    double least = HUGE_VAL;
    for (int order = 1; order <= kMaxOrder; ++order)
        if (const double cost = best_for_order(order); cost < least) {
            least = cost;
            best_order = order;
        }
    searched_ = true;
    factorise(best_order, best_scales_[best_order]);
    solve(best_order, values);
    for (auto& value : values)
        value += mean;
    return least;
}

/*! Back substitution, with Takahashi's recursion for the band of the inverse. */
void Smoother::solve(int order, Values& values) {
    error_variances_.resize(values.size());
    std::array<std::array<double, kMaxOrder + 1>, kMaxOrder + 1> inverse{}; // of rows i, i + 1, ...
    for (size_t i = values.size(); i-- > 0;) {
        Row* row = &rows_[kMaxOrder + i];
        for (int a = order; a > 0; --a)
            for (int b = order; b > 0; --b)
                inverse[a][b] = inverse[a - 1][b - 1];
        row->solved *= row->inverse_pivot;
        inverse[0][0] = row->inverse_pivot;
        for (int a = 1; a <= order; ++a) {
            row->solved -= row[a].lower[a - 1] * row[a].solved;
            double entry = 0;
            for (int b = 1; b <= order; ++b)
                entry -= row[b].lower[b - 1] * inverse[b][a];
            inverse[0][a] = inverse[a][0] = entry;
            inverse[0][0] -= row[a].lower[a - 1] * entry;
        }
        values[i] = row->solved;
        error_variances_[i] = std::max(inverse[0][0], 0.0);
    }
}

} // namespace gr::ssbmd
