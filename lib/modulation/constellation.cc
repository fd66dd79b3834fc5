// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ssbmd/kernels/constellation.h>

#include "support/require.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::ssbmd {

Constellation::Constellation(std::vector<double> amplitude_distribution, double power,
                             CodedBits coded_bits)
    : amplitudes_(std::move(amplitude_distribution)), power_(in_range("power", power, 1e-6, 1e6)),
      coded_bits_(coded_bits) {
    const size_t count = amplitudes_.size();
    require(count > 0 && count <= kMaxSize / 2 && (count & (count - 1)) == 0,
            "the distribution has ", count, " amplitudes; allowed are 1, 2, 4, 8, 16 and 32");
    require(coded_bits == CodedBits::all || size() > kCosets, "coding only the coset needs 8-ASK ",
            "or more, not ", size(), "-ASK");
    const double total = std::accumulate(amplitudes_.begin(), amplitudes_.end(), 0.0);
    require(std::isfinite(total) && total > 0 &&
                *std::min_element(amplitudes_.begin(), amplitudes_.end()) >= 0,
            "the distribution (", listed(amplitudes_),
            ") needs finite weights of 0 or more, not all 0");
    double energy = 0;
    for (size_t i = 0; i < count; ++i) {
        amplitudes_[i] /= total;
        energy += amplitudes_[i] * static_cast<double>((2 * i + 1) * (2 * i + 1));
    }
    scale_ = std::sqrt(power / energy);
}

double Constellation::probability(int index) const {
    return amplitudes_[std::abs(2 * index + 1 - size()) / 2] / 2;
}

} // namespace gr::ssbmd
