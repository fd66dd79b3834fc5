// SPDX-License-Identifier: GPL-3.0-or-later
#include "air/single_carrier/opening_finder.h"

namespace gr::ssbmd {
namespace {

constexpr int kBefore = HeaderFinder::kMargin + 2;
/*!
 * Within this share of the symbol rate the search stays put, so that it hears other stations too.
 */
constexpr double kUnfollowedOffset = 0.11;

} // namespace

OpeningFinder::OpeningFinder(const Pulse& pulse, double centre)
    : pulse_(pulse), nominal_centre_(centre), detector_(pulse, centre), header_finder_(pulse) {}

const std::vector<Acquisition>& OpeningFinder::scan(const Sample* samples, int symbols) {
    read_headers(samples, symbols);
    if (found_.empty() && detector_.heard_a_tone()) {
        const int before = pulse_.samples(kBefore);
        without_tones_.assign(samples - before, samples + pulse_.samples(symbols + kAfter));
        if (tone_remover_.remove(without_tones_.data(), static_cast<int>(without_tones_.size())) >
            0)
            read_headers(&without_tones_[before], symbols);
    }
    if (!found_.empty()) {
        const Carrier& carrier = found_.back().carrier;
        const double frequency = carrier.inverted ? -carrier.frequency : carrier.frequency;
        detector_.set_centre(std::abs(frequency - nominal_centre_) > kUnfollowedOffset
                                 ? frequency
                                 : nominal_centre_);
    }
    return found_;
}

void OpeningFinder::read_headers(const Sample* samples, int symbols) {
    found_.clear();
    for (const PreambleDetector::Candidate& candidate : detector_.scan(samples, symbols)) {
        if (!found_.empty() &&
            candidate.start < found_.back().start + pulse_.samples(kHalfPreamble))
            continue; // an echo
        if (const auto acquisition = header_finder_.acquire(samples, candidate))
            found_.push_back(*acquisition);
    }
}

} // namespace gr::ssbmd
