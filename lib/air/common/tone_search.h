// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "air/common/sample.h"

namespace gr::ssbmd {

/*! The periodogram's peak, for values at any times. It keeps its memory between calls. */
class ToneSearch {
public:
    struct Tone {
        double frequency;
        Sample sum; //!< of the values, each turned back by frequency * time
    };

    /*! Searches \p centre plus and minus \p range. \p times must rise. */
    Tone strongest(const Samples& values, const std::vector<int>& times, double centre,
                   double range);

private:
    Samples turned_;
    Samples steps_;
    std::vector<float> powers_;
};

} // namespace gr::ssbmd
