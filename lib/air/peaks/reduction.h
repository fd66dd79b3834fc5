// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "air/peaks/cancellation_pulses.h"
#include "air/waveform.h"

#include <map>

namespace gr::ssbmd {

/*! How a mode's frames are held to a peak. */
struct Reduction {
    float crest_factor; //!< the peak amplitude over the RMS amplitude
    float drive;        //!< the gain before the reduction that makes up for the power that it takes
    int passes;         //!< the fewest that leave little to clip
    const CancellationPulses* pulses;
};

/*! The power that 1 sample in 10000 exceeds, over the mean. Held to that, a mode loses nothing. */
double natural_peak_db(const AirWaveform::Oversampling& waveform, const Mode& mode);

/*! Finds each mode's Reduction by trials on fixed pseudo-random frames, and remembers it. */
class ReductionPlanner {
public:
    explicit ReductionPlanner(AirWaveform::Oversampling waveform);

    /*!
     * It takes some milliseconds the first time. If a peak is too low to be reached within the
     * band, the mean power gives way.
     */
    Reduction plan(const Mode& mode, double peak_db);

private:
    Reduction find(const Mode& mode, double peak_db) const;

    AirWaveform::Oversampling waveform_;
    std::vector<CancellationPulses> pulses_; // from the least harmful to the most stable
    std::map<std::pair<std::vector<int>, double>, Reduction> plans_; // by fingerprint and peak
};

} // namespace gr::ssbmd
