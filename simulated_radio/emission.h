// SPDX-License-Identifier: GPL-3.0-or-later
//
// One transmitter's signal on the air: a file in the air's folder, with a header that the processes
// map and a ring of samples. Sample k leaves the antenna at `start + k / sample_rate`. The ring
// also holds the driver's queue, which is the samples whose time has not come yet.
#pragma once

#include "samples.h"

#include <atomic>
#include <filesystem>

namespace simulated_radio {

/// A sample as the converter gets it, with ±1 at ±kCodeScale.
struct Code {
    int16_t i, q;
};
constexpr float kCodeScale = 32768;

class Emission {
public:
    enum class State : std::uint8_t {
        idle,    ///< between bursts: silence follows the written samples
        sending, ///< more samples are owed, and receivers wait for them up to the slack
        stopped,
    };

    struct Header {
        double start;
        double sample_rate;
        double slack_seconds;
        int64_t ring_size;
        std::atomic<double> frequency;
        std::atomic<double> bandwidth;
        std::atomic<double> amplitude;
        std::atomic<int64_t> written;
        std::atomic<State> state;
    };

    static constexpr const char* kExtension = ".emission";

    /// A new one, which is on the air until it is destroyed. Throws std::system_error.
    Emission(const std::filesystem::path& air, double sample_rate, double slack_seconds,
             int64_t queue);
    /// Another transmitter's, to listen to. Throws std::system_error.
    explicit Emission(std::filesystem::path path);
    Emission(const Emission&) = delete;
    Emission& operator=(const Emission&) = delete;
    ~Emission();

    Header& header() const { return *header_; }
    double position_at(double time) const { return (time - header_->start) * header_->sample_rate; }
    double time_of(double position) const {
        return header_->start + position / header_->sample_rate;
    }

    void append(const Code* codes, int64_t count);
    void append_silence(int64_t count);
    /// Drops the samples whose time has not come.
    void stop();
    /// Stops it and removes its file if its process has died.
    void reap();
    /// What was not written, or has been overwritten, reads as zero.
    void read(int64_t first, int64_t count, Code* codes) const;

private:
    void map();
    [[noreturn]] void fail();

    std::filesystem::path path_;
    bool owned_;
    int file_ = -1;
    Header* header_ = nullptr;
};

} // namespace simulated_radio
