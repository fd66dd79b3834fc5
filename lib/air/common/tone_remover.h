// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "air/common/fft.h"
#include "air/common/tone_search.h"

namespace gr::ssbmd {

/*! Finds steady tones in a stretch of samples, and subtracts them. */
class ToneRemover {
public:
    /*! \return the power that it has removed */
    double remove(Sample* samples, int count);

private:
    void find_peaks(const Sample* samples, int count);
    double subtract(Sample* samples, int count, double frequency, double floor);

    struct Peak {
        float power;
        float floor;
        int bin;
    };

    std::vector<float> window_;
    Samples windowed_;
    Samples spectrum_;
    std::vector<float> powers_;
    std::vector<float> band_;
    std::vector<float> floors_;
    std::vector<Peak> peaks_;
    Samples carrier_;
    Samples sums_;
    std::vector<int> times_;
    ToneSearch tone_search_;
};

} // namespace gr::ssbmd
