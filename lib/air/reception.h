// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "air/common/mode_advisor.h"
#include "air/frame/payload.h"
#include "air/waveform.h"

namespace gr::ssbmd {

/*! One thing that happened on the air. */
struct Reception {
    enum class Outcome {
        good,
        damaged,
        truncated,      //!< damaged, and the input ended within it
        unknown_format, //!< the header names a version or a mode that this receiver lacks
        silence,        //!< no frame has followed the last one
    };

    Outcome outcome = Outcome::silence;
    Acquisition acquisition;
    int64_t first_sample = 0; //!< where the frame starts in the input
    const Mode* mode = nullptr;
    // The rest is set only with a mode, and the payload only for a good frame.
    Demodulated demodulated; //!< its frequency counts from the signal's nominal centre
    double snr_db = 0;       //!< the flat SNR that the frame's is worth to its mode
    int iterations = 0;      //!< of all passes
    int passes = 0;
    std::vector<uint8_t> bits; //!< from the last pass
    Payload payload;
};

/*! The advice after \p reception, which has a mode. Null if there is none yet. */
inline const Mode* advise_on(const Reception& reception, ModeAdvisor& advisor) {
    const ChannelEstimate& channel = reception.demodulated.channel;
    const bool good = reception.outcome == Reception::Outcome::good;
    // Such frames say nothing of the channel. A predicted one may be in another mode.
    const bool excused = channel.limit == Limit::lost_samples ||
                         reception.outcome == Reception::Outcome::truncated ||
                         (reception.acquisition.predicted && !good);
    return excused ? advisor.advice() : advisor.advise(*reception.mode, channel.snr, good);
}

} // namespace gr::ssbmd
