// SPDX-License-Identifier: GPL-3.0-or-later
#include "air/common/link_quality.h"

#include "support/decibel.h"

#include <algorithm>
#include <cmath>

namespace gr::ssbmd {

const char* name_of(Limit limit) {
    constexpr const char* kNames[] = {"noise",        "clipping", "phase noise", "echoes",
                                      "interference", "fading",   "lost samples"};
    return kNames[static_cast<int>(limit)];
}

void LossBudget::raise(Limit limit, double loss_db, double least_db) {
    double& loss = losses_db_[static_cast<int>(limit)];
    if (loss_db >= least_db)
        loss = std::max(loss, loss_db);
}

Limit LossBudget::worst() const {
    const auto* const dearest = std::max_element(losses_db_.begin(), losses_db_.end());
    return *dearest > 0 ? static_cast<Limit>(dearest - losses_db_.begin()) : Limit::noise;
}

double SnrProfile::effective_db(double entropy) const {
    if (snrs.size() == 1)
        return to_db(snrs[0]);
    // I(s) = ln(1 + 1 / (1/s + 1/ceiling)): capacity, bent so that it ends at the entropy.
    const double floor = 1 / (std::exp2(entropy) - 1);
    double information = 0;
    for (const float snr : snrs)
        information += std::log1p(1 / (1 / snr + floor));
    const double noise = 1 / std::expm1(information / static_cast<double>(snrs.size())) - floor;
    return -to_db(std::max(noise, kLeastNoise));
}

} // namespace gr::ssbmd
