// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "air/common/link_quality.h"

#include <gnuradio/ssbmd/mode.h>
#include <vector>

namespace gr::ssbmd {

/*! The bits that a complex symbol of \p mode carries before coding: its data, and the parity. */
double symbol_entropy(const Mode& mode);
/*! The flat SNR that \p snr is worth to \p mode. */
double effective_snr_db(const Mode& mode, const SnrProfile& snr);

/*! How far \p snr lies above the threshold of \p mode, or above a guess at it. */
double surplus_db(const Mode& mode, const SnrProfile& snr);

/*!
 * Recommends the fastest preset of the ladder that the channel carries.
 *
 * On a steady channel it follows the SNR. On one that varies from frame to frame it takes what
 * nearly all frames reach. Frames that fail although their SNR suffices teach it a penalty. One
 * bad frame alone changes nothing.
 *
 * Among the `peak-` presets the peak power is taken to stay the same, and SNRs are that power over
 * the noise without the modes' own clipping.
 */
class ModeAdvisor {
public:
    /*!
     * \param margin_db kept above a mode's threshold
     * \param hysteresis_db needed on top of that to step up
     */
    ModeAdvisor(double margin_db, double hysteresis_db);

    /*! Takes a frame in \p mode. \return a preset of its family and code length */
    const Mode* advise(const Mode& mode, const SnrProfile& snr, bool decoded);
    /*! Null before the first frame. */
    const Mode* advice() const { return advice_; }

private:
    /*! A mode of the ladder, and what the frames' SNRs are worth to it. */
    struct Rung {
        Mode mode;
        double tracked_db = 0;
        std::vector<double> recent_db;

        void take(double snr_db);
        double dependable_db() const;
    };

    void learn(const Mode& mode, double snr_db, bool decoded);

    double margin_db_;
    double hysteresis_db_;
    std::vector<Rung> ladder_;
    const Mode* advice_ = nullptr;
    int frames_since_surprise_;
    double penalty_db_ = 0;
    int penalty_frames_left_ = 0;
    int penalty_frames_;
};

} // namespace gr::ssbmd
