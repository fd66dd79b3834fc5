// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ssbmd/kernels/constellation.h>

#include "air/common/sample.h"

#include <map>

namespace gr::ssbmd {

/*!
 * What unknown data symbols say about a small phase error: one Newton step on their likelihood.
 *
 * Near threshold a shaped symbol is worth only a few hundredths of a pilot, but there are fifty
 * to each pilot. Far above threshold this becomes a decision-directed estimate.
 */
class BlindPhase {
public:
    struct Measurement {
        double score;       //!< the phase error in radians, times the information
        double information; //!< the inverse of the error's variance
    };

    explicit BlindPhase(Constellation constellation) : constellation_(std::move(constellation)) {}

    void set_noise_variance(double noise_variance);
    Measurement measure(const Sample* symbols, int count) const;

private:
    struct Table {
        std::vector<float> slopes; // -p'(y) / p(y) for one real symbol
        float cells_per_unit;
        double information;
    };

    Table tabulate(double variance) const;

    Constellation constellation_;
    std::map<int, Table> tables_; // by SNR in half decibels
    const Table* table_ = nullptr;
};

} // namespace gr::ssbmd
