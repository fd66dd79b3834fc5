// SPDX-License-Identifier: GPL-3.0-or-later
//
// A running receive stream. Samples are made when they are read, from all that is on the air.
#pragma once

#include "noise.h"
#include "options.h"
#include "path.h"

#include <map>
#include <mutex>

namespace simulated_radio {

class Receiver {
public:
    Receiver(const Options& options, const Tuning& tuning, const std::atomic<double>& loss_db);

    /// May be called while another thread reads.
    void retune(const Tuning& tuning);
    /// As SoapySDR's readStream.
    int read(Sample* samples, int64_t count, double timeout_seconds);
    int64_t transferred() const { return delivered_; }

private:
    double time_of(int64_t index) const { return start_ + static_cast<double>(index) / rate_; }
    Tuning tuning() const;
    void scan_air();
    bool overflows();
    bool wait_until_ready(int64_t end, double timeout_seconds);
    void render(Sample* samples, int64_t count);

    const Options& options_;
    const Chain& chain_;
    const std::atomic<double>& own_loss_db_;
    std::optional<double> air_loss_db_;
    double rate_;
    mutable std::mutex mutex_; ///< for `tuning_`
    Tuning tuning_;
    Noise noise_;
    double start_ = seconds_now();
    std::map<std::filesystem::path, Path> paths_;
    int64_t next_ = 0;  ///< the index of the next sample to give
    int64_t ready_ = 0; ///< samples before this one can be given
    int64_t delivered_ = 0;
    std::optional<int64_t> overflow_after_;
};

} // namespace simulated_radio
