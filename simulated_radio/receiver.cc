// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver.h"

#include <SoapySDR/Errors.h>

#include <fstream>

namespace simulated_radio {
namespace {

// With nominal gains and loss, a level of 0.2 arrives as 0.1, with an Es/N0 of 35 dB at 1
// Msymbol/s.
constexpr double kNominalPathDb = -6;
constexpr double kNoiseDbPerHz = -20 - 35 - 60;
constexpr int64_t kOverflowSamples = 3000;
constexpr int64_t kRenderChunk = 4096; // stays in the cache
constexpr double kShortestSleepSeconds = 0.004;
// An AGC hunts, by a step of this size at this interval.
constexpr double kAgcStepDb = 6;
constexpr double kAgcSeconds = 0.005;

/// The number in the air's file `loss`, which any program may write at any time.
std::optional<double> air_loss_db(const std::filesystem::path& air,
                                  std::optional<double> previous) {
    std::ifstream file(air / "loss");
    if (!file)
        return std::nullopt;
    double loss_db = 0;
    return file >> loss_db ? loss_db : previous; // empty while it is being written
}

} // namespace

Receiver::Receiver(const Options& options, const Tuning& tuning, const std::atomic<double>& loss_db)
    : options_(options), chain_(options.model.receive), own_loss_db_(loss_db),
      rate_(tuning.sample_rate), tuning_(tuning),
      noise_(options.seed, rate_, options.model.centre_spur_level),
      overflow_after_(options.overflow_after) {}

void Receiver::retune(const Tuning& tuning) {
    const std::lock_guard lock(mutex_);
    tuning_ = tuning;
}

Tuning Receiver::tuning() const {
    const std::lock_guard lock(mutex_);
    return tuning_;
}

int Receiver::read(Sample* samples, int64_t count, double timeout_seconds) {
    if (overflows())
        return SOAPY_SDR_OVERFLOW;
    const int64_t buffer_end = (next_ / chain_.buffer + 1) * chain_.buffer;
    if (!wait_until_ready(buffer_end, timeout_seconds))
        return SOAPY_SDR_TIMEOUT;
    count = std::min(count, buffer_end - next_);
    for (int64_t done = 0; done < count; done += kRenderChunk)
        render(samples + done, std::min(kRenderChunk, count - done));
    delivered_ += count;
    return static_cast<int>(count);
}

void Receiver::scan_air() {
    air_loss_db_ = air_loss_db(options_.air, air_loss_db_);
    for (auto path = paths_.begin(); path != paths_.end();)
        path = path->second.is_over_at(time_of(next_)) ? paths_.erase(path) : std::next(path);
    for (const auto& entry : std::filesystem::directory_iterator(options_.air)) {
        try {
            if (entry.path().extension() == Emission::kExtension)
                paths_.try_emplace(entry.path(), entry.path());
        } catch (const std::system_error& error) {
            if (error.code() != std::errc::no_such_file_or_directory) // it has just stopped
                throw;
        }
    }
    for (auto& [file, path] : paths_)
        path.update(tuning());
}

bool Receiver::overflows() {
    if (overflow_after_ && delivered_ >= *overflow_after_) {
        overflow_after_.reset();
        next_ += kOverflowSamples;
        return true;
    }
    // One slack is the transmitter's, which we may have waited for.
    const double late_seconds = seconds_now() - time_of(next_) - 2 * options_.slack_seconds;
    if (late_seconds * rate_ <= static_cast<double>(chain_.queue))
        return false;
    next_ = static_cast<int64_t>((seconds_now() - start_) * rate_);
    return true;
}

bool Receiver::wait_until_ready(int64_t end, double timeout_seconds) {
    const double deadline = seconds_now() + timeout_seconds;
    while (ready_ < end) {
        const double now = seconds_now(); // a transmitter that the scan misses starts after this
        scan_air();
        double settled = now;
        for (const auto& [file, path] : paths_)
            settled = std::min(settled, path.settled_until(now));
        ready_ = static_cast<int64_t>((settled - start_) * rate_);
        if (ready_ >= end)
            break;
        if (now >= deadline)
            return false;
        sleep_seconds(
            std::min(std::max(time_of(end) - now, kShortestSleepSeconds), deadline - now));
    }
    return true;
}

void Receiver::render(Sample* samples, int64_t count) {
    const Tuning settings = tuning();
    const double time = time_of(next_);
    const bool agc_is_up = settings.agc && static_cast<int64_t>(time / kAgcSeconds) % 2 != 0;
    const double gain_db = settings.gain_db + (agc_is_up ? kAgcStepDb : 0);
    const double path_db =
        kNominalPathDb + kNominalLossDb - air_loss_db_.value_or(own_loss_db_.load());
    noise_.fill(samples, count,
                static_cast<float>(amplitude_of(kNoiseDbPerHz + gain_db) * std::sqrt(rate_)));
    for (auto& [file, path] : paths_)
        path.add(time, next_, count, amplitude_of(path_db + gain_db), samples);
    const auto steps = static_cast<float>(1 << (options_.model.bits - 1));
    const float step = 1 / steps;
    auto* values = reinterpret_cast<float*>(samples);
    for (int64_t k = 0; k < 2 * count; ++k)
        values[k] = step * converter_code(values[k], steps);
    next_ += count;
}

} // namespace simulated_radio
