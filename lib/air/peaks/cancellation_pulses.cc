// SPDX-License-Identifier: GPL-3.0-or-later
#include "air/peaks/cancellation_pulses.h"

#include "support/cholesky.h"

namespace gr::ssbmd {
namespace {

/*! mu. It keeps the neighbouring channels more than 50 dB down. */
constexpr double kOutOfBandWeight = 1000;
/*! The symbols to each side whose matched filters see anything of a pulse. */
constexpr int kSeenSymbols = 32;

struct Design {
    int sps;
    double bandwidth;
    std::function<double(double)> receive_filter;
    double energy_weight;

    /*! The matrix Q of the cost c' Q c, for a peak \p phase samples behind a symbol. */
    std::vector<double> cost(int reach, int phase) const {
        const ptrdiff_t taps = 2 * reach + 1;
        std::vector<double> matrix(taps * taps);
        const double share = bandwidth / sps;
        for (ptrdiff_t i = 0; i < taps; ++i) {
            matrix[i * taps + i] = energy_weight + kOutOfBandWeight;
            for (ptrdiff_t j = 0; j <= i; ++j)
                matrix[i * taps + j] -=
                    kOutOfBandWeight * share * sinc(share * static_cast<double>(i - j));
        }
        std::vector<double> seen(taps);
        for (int symbol = -kSeenSymbols; symbol <= kSeenSymbols; ++symbol)
            for (ptrdiff_t i = 0; i < taps; ++i) {
                seen[i] = receive_filter(static_cast<double>(i - reach + phase) / sps - symbol);
                for (ptrdiff_t j = 0; j <= i; ++j)
                    matrix[i * taps + j] += seen[i] * seen[j] / sps;
            }
        return matrix;
    }

    hwy::AlignedFreeUniquePtr<float[]> table(int reach) const {
        constexpr int kPlaces = CancellationPulses::kAlignment;
        const ptrdiff_t taps = 2 * reach + 1;
        const ptrdiff_t length = CancellationPulses::length_for(reach);
        auto rows = hwy::AllocateAligned<float>(2 * length * kPlaces);
        std::fill_n(rows.get(), 2 * length * kPlaces, 0);
        for (int phase = 0; phase < sps; ++phase) {
            std::vector<double> pulse(taps); // c is a multiple of Q^-1 times the unit vector
            pulse[reach] = 1;
            solve_positive_definite(cost(reach, phase).data(), pulse.data(), taps);
            for (ptrdiff_t place = phase; place < kPlaces; place += sps)
                for (ptrdiff_t i = 0; i < taps; ++i)
                    std::fill_n(&rows[2 * (place * length + place + i)], 2,
                                pulse[i] / pulse[reach]);
        }
        return rows;
    }
};

} // namespace

CancellationPulses::CancellationPulses(int sps, double bandwidth,
                                       const std::function<double(double)>& receive_filter,
                                       double energy_weight) {
    const Design design{sps, bandwidth, receive_filter, energy_weight};
    long_ = design.table(kReach);
    short_ = design.table(kShortReach);
}

} // namespace gr::ssbmd
