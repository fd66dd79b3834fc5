// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "air/frame/mode_numbers.h"
#include "air/history.h"
#include "air/waveform.h"

namespace gr::ssbmd {

/*!
 * Decides where to look for frames, and lists them in order.
 *
 * It looks first where the last frame ends. If a header is there, no samples were lost, and it
 * skips the frame's body. Otherwise it searches the body too, so no false lock can hold it. Where a
 * frame should follow and no header shows, it predicts one, for the demodulator to confirm.
 */
class FrameSearch {
public:
    struct Found {
        Acquisition acquisition;
        int64_t origin;   //!< the sample that the acquisition's start counts from
        const Mode* mode; //!< null if unknown
        int64_t length;   //!< in samples, with a mode

        int64_t start() const { return origin + std::lround(acquisition.start); }
    };

    FrameSearch(const AirWaveform& waveform, const Pulse& pulse, ModesByNumber modes);

    /*! Searches a little further. \return false if it needs more samples */
    bool advance(const History& history);
    /*! All frames that start before this sample have been listed, or predicted ones will be. */
    int64_t position() const { return searched_; }
    /*! No frame that is or will be listed starts before this sample. */
    int64_t earliest_start() const;

    Fifo<Found>& found() { return found_; }

private:
    bool scan(const History& history, int64_t origin, int symbols);
    void expect_after(const Found& frame);
    void predict_up_to(int64_t sample);

    AirWaveform::Geometry geometry_;
    Pulse pulse_;
    ModesByNumber modes_;
    std::unique_ptr<FrameFinder> finder_;
    int64_t searched_ = 0;
    int64_t latest_start_ = INT32_MIN;
    std::optional<Found> expected_;
    bool has_looked_there_ = false;
    int predictions_ = 0; // in a row
    Fifo<Found> found_;
};

} // namespace gr::ssbmd
