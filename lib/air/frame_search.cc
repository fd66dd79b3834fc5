// SPDX-License-Identifier: GPL-3.0-or-later
#include "air/frame_search.h"

#include <utility>

namespace gr::ssbmd {
namespace {

constexpr int kMaxPredictions = 3;
/*! Scans overlap, as each starts on a sample and so may have another grid of times. */
constexpr int kOverlapSymbols = 2;

} // namespace

FrameSearch::FrameSearch(const AirWaveform& waveform, const Pulse& pulse, ModesByNumber modes)
    : geometry_(waveform.geometry()), pulse_(pulse), modes_(std::move(modes)),
      finder_(waveform.make_finder()) {}

int64_t FrameSearch::earliest_start() const {
    const int64_t expected =
        expected_ ? expected_->start() - pulse_.samples(kPredictionSlack) : searched_;
    return std::min({searched_, expected, found_.empty() ? searched_ : found_.data()->start()});
}

bool FrameSearch::advance(const History& history) {
    const bool at_expected = expected_ && !has_looked_there_;
    const int64_t origin =
        at_expected ? expected_->start() - pulse_.samples(kPredictionSlack) : searched_;
    const int symbols = at_expected ? 2 * kPredictionSlack : geometry_.scan;
    if (origin + pulse_.samples(symbols + geometry_.scan_reach) > history.end())
        return false;
    has_looked_there_ = true;
    if (scan(history, origin, symbols) || !at_expected)
        searched_ = std::max(searched_, origin + pulse_.samples(symbols - kOverlapSymbols));
    predict_up_to(searched_);
    return true;
}

/*! \return whether it has found a frame */
bool FrameSearch::scan(const History& history, int64_t origin, int symbols) {
    const int64_t earlier_start = latest_start_;
    for (const Acquisition& acquisition : finder_->scan(history.at(origin), symbols)) {
        Found frame{acquisition, origin, nullptr, 0};
        if (frame.start() < latest_start_ + pulse_.samples(geometry_.echo))
            continue;
        const auto mode = modes_.find(acquisition.header.mode_number);
        if (acquisition.header.version == kAirVersion && mode != modes_.end()) {
            frame.mode = &mode->second;
            frame.length =
                std::llround(pulse_.sps * air_frame_symbols(mode->second, acquisition.waveform));
        }
        predict_up_to(frame.start());
        *found_.extend(1) = frame;
        latest_start_ = frame.start();
        predictions_ = 0;
        expect_after(frame);
    }
    return latest_start_ != earlier_start;
}

void FrameSearch::expect_after(const Found& frame) {
    has_looked_there_ = false;
    expected_ = frame;
    expected_->origin += expected_->length;
    expected_->acquisition.predicted = true;
    ++expected_->acquisition.header.sequence;
    if (expected_->mode == nullptr)
        expected_.reset();
}

/*!
 * Lists the expected frame if no header has been found between its start and \p sample, its end.
 */
void FrameSearch::predict_up_to(int64_t sample) {
    if (!expected_ ||
        sample < expected_->start() + expected_->length - pulse_.samples(kPredictionSlack))
        return;
    const Found frame = *found_.extend(1) = *expected_;
    expect_after(frame);
    if (++predictions_ == kMaxPredictions) {
        expected_.reset();
        finder_->forget();
    }
}

} // namespace gr::ssbmd
