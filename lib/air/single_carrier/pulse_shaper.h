// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "air/common/oscillator.h"
#include "air/common/pulse.h"
#include "support/fifo.h"

#include <cstdint>
#include <optional>

namespace gr::ssbmd {

/*! Symbols to samples, at any ratio and centre. It makes samples only as they are read. */
class PulseShaper {
public:
    /*! \param offset the signal's centre in cycles a sample */
    PulseShaper(const Pulse& pulse, double offset);

    /*! Room for \p count more symbols. The last delay() of them stay in the filter. */
    Sample* extend(int count);
    int delay() const { return 2 * pulse_.reach(); }
    /*! Clips I and Q of the samples made from now on to plus and minus \p limit. */
    void set_limit(float limit) { limit_ = limit; }

    /*! The samples that can be read. */
    size_t available() const { return samples_.size() + (sample_of(added_) - sample_of(shaped_)); }
    /*! Moves up to \p count samples to \p out. \return how many */
    size_t read(Sample* out, size_t count);
    /*! Forgets all symbols. */
    void clear();

private:
    uint64_t sample_of(uint64_t symbol) const {
        return static_cast<uint64_t>(std::ceil(static_cast<double>(symbol) * pulse_.sps));
    }
    void shape(int symbols, Sample* out);
    void shape_by_phases(int symbols, Sample* out);

    Pulse pulse_;
    Oscillator oscillator_;
    float limit_ = 1;
    std::vector<std::vector<float>> phases_;      // for a small whole ratio, which is faster
    std::optional<PolyphaseFilter> interpolator_; // for any other
    uint64_t added_ = 0;
    uint64_t shaped_ = 0;
    Fifo<Sample> symbols_; // earlier ones, then those from shaped_ on
    Fifo<Sample> samples_;
    Samples phase_output_;
};

} // namespace gr::ssbmd
