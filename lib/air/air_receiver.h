// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ssbmd/codec.h>

#include "air/demodulator.h"
#include "air/mode_numbers.h"
#include "air/payload.h"
#include "air/tuner.h"
#include "support/fifo.h"
#include "support/ordered_pool.h"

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
    ChannelEstimate channel; //!< its frequency counts from the signal's nominal centre
    int iterations = 0;
    Samples symbols;
    Payload payload;
};

/*!
 * Samples to receptions, in order.
 *
 * It searches within a frame too, unless the next follows on time, so no false lock can hold it.
 * The result depends neither on how the input is cut nor on the number of threads. No input throws.
 * One thread calls its methods.
 */
class AirReceiver {
public:
    /*! \param offset the signal's centre in cycles a sample */
    AirReceiver(const Pulse& pulse, double offset, const std::vector<Mode>& custom_modes,
                const CodecSettings& settings, int threads);

    /*! Values that are not finite count as 0. Call next() until it is null before pushing more. */
    void push(const Sample* samples, size_t count);
    /*! The input has ended: adds the silence that brings out all that is left. */
    void finish();
    /*! Whether frames are being decoded. */
    bool busy() const { return !pool_.empty(); }
    /*! The next reception, valid until the next call, or null. It waits for threads if \p wait. */
    const Reception* next(bool wait);

private:
    struct Found {
        Acquisition acquisition;
        int64_t origin; // the sample that the acquisition's start counts from
        const Mode* mode;
    };
    struct Job {
        Samples samples;
        Reception reception;
    };
    struct Worker {
        Demodulator demodulator;
        std::map<const Mode*, Codec> codecs;
        std::vector<uint8_t> bits;
    };

    int64_t end() const { return history_start_ + static_cast<int64_t>(history_.size()); }
    const Sample* at(int64_t sample) const { return history_.data() + (sample - history_start_); }
    bool dispatch();
    bool search();
    void skip_unbroken_frame();
    void decode(Worker& worker, Job& job) const;

    Tuner tuner_;
    Pulse pulse_; // behind the tuner, as are all counts of samples here
    ModesByNumber modes_;
    CodecSettings settings_;
    PreambleDetector detector_;
    HeaderFinder header_finder_;
    Fifo<Sample> history_;
    int64_t history_start_;
    int64_t searched_ = 0;
    int64_t latest_start_ = INT32_MIN;
    int64_t next_expected_ = 0;
    int64_t silence_deadline_ = INT64_MAX;
    int64_t input_end_ = INT64_MAX;
    Fifo<Found> waiting_; // for the rest of their samples
    std::vector<Job> jobs_;
    std::vector<Worker> workers_;
    OrderedPool pool_;
};

} // namespace gr::ssbmd
