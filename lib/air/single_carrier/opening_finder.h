// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "air/common/tone_remover.h"
#include "air/single_carrier/header_finder.h"

namespace gr::ssbmd {

/*!
 * Finds a preamble and reads its header, also under tones. It follows a carrier that drifts away.
 */
class OpeningFinder final : public FrameFinder {
public:
    static constexpr int kAfter = PreambleDetector::kAfter + HeaderFinder::kMargin;

    OpeningFinder(const Pulse& pulse, double centre);

    const std::vector<Acquisition>& scan(const Sample* samples, int symbols) override;
    void forget() override { detector_.set_centre(nominal_centre_); }

private:
    void read_headers(const Sample* samples, int symbols);

    Pulse pulse_;
    double nominal_centre_;
    PreambleDetector detector_;
    HeaderFinder header_finder_;
    ToneRemover tone_remover_;
    Samples without_tones_;
    std::vector<Acquisition> found_;
};

} // namespace gr::ssbmd
