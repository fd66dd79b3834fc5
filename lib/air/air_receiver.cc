// SPDX-License-Identifier: GPL-3.0-or-later
#include "air/air_receiver.h"

#include "support/require.h"

#include <utility>

namespace gr::ssbmd {
namespace {

/*! More than any stage reads before a frame's start. */
constexpr int kLookBackSymbols = 128;
/*! More than a clock offset moves the end of the longest frame. */
constexpr int kClockSlackSymbols = 20;
/*! Scans overlap, as each starts on a sample and so may have another grid of times. */
constexpr int kScanStep = PreambleDetector::kScanSymbols - 2;
constexpr int kScanReach =
    PreambleDetector::kScanSymbols + PreambleDetector::kAfter + HeaderFinder::kMargin;
/*! More than the longest frame, with its margin and a scan. */
constexpr int kFlushSymbols = 36000;

int job_count(int threads) {
    return in_range("threads", threads, 1, kMaxThreads) == 1 ? 1 : 3 * threads;
}

} // namespace

AirReceiver::AirReceiver(const Pulse& pulse, double offset, const std::vector<Mode>& custom_modes,
                         const CodecSettings& settings, int threads)
    : tuner_(pulse, offset), pulse_(tuner_.pulse()), modes_(number_modes(custom_modes)),
      settings_(settings), detector_(pulse_, tuner_.centre()), header_finder_(pulse_),
      history_start_(-pulse_.samples(kLookBackSymbols)), jobs_(job_count(threads)),
      pool_(threads, job_count(threads),
            [this](int worker, int slot) { decode(workers_[worker], jobs_[slot]); }) {
    in_range("max_iterations", settings.max_iterations, 1, LdpcDecoder::kMaxIterations);
    settings_.complex = true;
    for (int i = 0; i < threads; ++i)
        workers_.push_back({Demodulator(pulse_), {}, {}});
    history_.push_zeros(-history_start_);
}

void AirReceiver::push(const Sample* samples, size_t count) {
    input_end_ = INT64_MAX;
    tuner_.push(samples, count, history_);
}

void AirReceiver::finish() {
    input_end_ = end() + tuner_.held();
    tuner_.flush(history_);
    history_.push_zeros(pulse_.samples(kFlushSymbols));
}

const Reception* AirReceiver::next(bool wait) {
    while (!pool_.full() && (dispatch() || search())) {
    }
    const int64_t needed =
        (waiting_.empty() ? searched_ : waiting_.data()->origin) - pulse_.samples(kLookBackSymbols);
    history_.drop(needed - history_start_);
    history_start_ = needed;
    if (pool_.full() || pool_.ready() || (wait && busy()))
        return &jobs_[pool_.collect()].reception;
    return nullptr;
}

/*! Hands the oldest frame to the pool, if all of its samples are here. */
bool AirReceiver::dispatch() {
    Job& job = jobs_[pool_.next_slot()];
    Reception& reception = job.reception;
    if (waiting_.empty()) {
        if (searched_ < silence_deadline_ || searched_ > input_end_)
            return false;
        silence_deadline_ = INT64_MAX;
        reception.outcome = Reception::Outcome::silence;
        reception.mode = nullptr;
        pool_.submit();
        return true;
    }
    const Found& found = *waiting_.data();
    reception.outcome = Reception::Outcome::unknown_format;
    reception.acquisition = found.acquisition;
    const int64_t start = found.origin + std::lround(found.acquisition.start);
    reception.first_sample = found.origin * tuner_.decimation() +
                             std::lround(found.acquisition.start * tuner_.decimation());
    reception.mode = found.mode;
    int64_t length = pulse_.samples(kFlushSymbols);
    if (found.mode != nullptr) {
        const FrameLayout layout(*found.mode);
        const int margin = Demodulator::margin(pulse_, layout);
        const int64_t first = start - margin;
        length = pulse_.samples(layout.symbols());
        if (start + length + margin > end())
            return false;
        job.samples.assign(at(first), at(start + length + margin));
        reception.acquisition.start += static_cast<double>(found.origin - first);
        reception.outcome = start + length > input_end_ ? Reception::Outcome::truncated
                                                        : Reception::Outcome::damaged;
    }
    silence_deadline_ = start + 2 * length + pulse_.samples(kScanReach);
    waiting_.drop(1);
    pool_.submit();
    return true;
}

/*! If the next preamble is where it should be, no samples were lost, and none lies on the way. */
void AirReceiver::skip_unbroken_frame() {
    const int64_t scan = pulse_.samples(kScanStep);
    const int64_t expected = std::exchange(next_expected_, 0);
    const int64_t slack = pulse_.samples(kClockSlackSymbols);
    const int64_t resume = (expected - slack) / scan * scan;
    if (resume <= searched_ + scan)
        return;
    for (const auto& candidate : detector_.scan(at(expected - slack)))
        if (candidate.start <= static_cast<double>(2 * slack))
            searched_ = resume;
}

/*! Scans the next stretch for headers, if all of its samples are here. */
bool AirReceiver::search() {
    if (std::max(searched_, next_expected_) + pulse_.samples(kScanReach) > end())
        return false;
    skip_unbroken_frame();
    for (const auto& candidate : detector_.scan(at(searched_))) {
        const int64_t start = searched_ + static_cast<int64_t>(candidate.start);
        if (start < latest_start_ + pulse_.samples(kHalfPreamble)) // an echo of the same frame
            continue;
        if (const auto acquisition = header_finder_.acquire(at(searched_), candidate)) {
            const auto mode = modes_.find(acquisition->header.mode_number);
            const bool known = acquisition->header.version == kAirVersion && mode != modes_.end();
            *waiting_.extend(1) = {*acquisition, searched_, known ? &mode->second : nullptr};
            latest_start_ = start;
            if (known)
                next_expected_ = start + pulse_.samples(air_frame_symbols(mode->second));
        }
    }
    searched_ += pulse_.samples(kScanStep);
    return true;
}

void AirReceiver::decode(Worker& worker, Job& job) const {
    Reception& reception = job.reception;
    if (reception.mode == nullptr)
        return;
    const Mode& mode = *reception.mode;
    reception.channel =
        worker.demodulator.demodulate(job.samples, reception.acquisition, mode, reception.symbols);
    reception.channel.frequency -= tuner_.centre();
    Codec& codec = worker.codecs.try_emplace(&mode, mode, settings_).first->second;
    worker.bits.resize(mode.data_bits());
    const DecodeStatus status = codec.decode(as_floats(reception.symbols.data()),
                                             reception.channel.noise_variance, worker.bits.data());
    reception.iterations = status.iterations;
    // The CRC has the last word: a frame with only parity bits wrong is good.
    if (read_payload(mode, reception.acquisition.header, worker.bits.data(), reception.payload) &&
        status.doubts <= kMaxDoubtsForOuterCode)
        reception.outcome = Reception::Outcome::good;
}

} // namespace gr::ssbmd
