// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <cstdint>
#include <vector>

namespace gr::ssbmd {

/*!
 * The noise variance along a frame, as a few constant levels: for bursts and steps.
 *
 * A residual r is taken as complex Gaussian with the variance N + u, where u is known. A Viterbi
 * search on a coarse grid of N finds the borders; each level is then fitted to all symbols that
 * have it.
 */
class NoiseSegmenter {
public:
    struct Observations {
        std::vector<float> errors;    //!< |r|^2
        std::vector<float> explained; //!< u
        std::vector<float> trust;     //!< the weight of each symbol in the fit of its level
    };

    /*! \param guess the level of most symbols, roughly. \return that level */
    float estimate(const Observations& in, float guess, std::vector<float>& variances);

private:
    static constexpr int kLevels = 16;
    using Levels = std::array<float, kLevels>;

    void find_path(const Observations& in, const Levels& levels);
    void fit_levels(const Observations& in, Levels& levels) const;

    struct Decision {
        uint8_t best;    // the cheapest level before this block
        uint16_t jumped; // the levels that are reached from it
    };
    std::vector<Decision> decisions_;
    std::vector<uint8_t> path_; // each block's level
};

} // namespace gr::ssbmd
