// SPDX-License-Identifier: GPL-3.0-or-later
//
// The way from one transmitter to one receiver: both filters, both carriers and both clocks.
#pragma once

#include "emission.h"
#include "front_end.h"
#include "mixer.h"
#include "resampler.h"

#include <optional>
#include <vector>

namespace simulated_radio {

class Path {
public:
    explicit Path(const std::filesystem::path& file) : emission_(file) {}

    /// Follows both ends' settings. Call it before the others.
    void update(const Tuning& receiver);
    /// The time up to which this transmitter's signal is settled.
    double settled_until(double now) const;
    bool is_over_at(double time) const;
    /// Adds what arrives in the receiver's samples from `first` on; `time` is that of `first`.
    void add(double time, int64_t first, int64_t count, double amplitude, Sample* samples);

private:
    /// The part of the spectrum that passes both radios' filters.
    struct Passband {
        double width;
        double from_transmitter; ///< the transmitter's centre less the passband's
        double to_receiver;      ///< the passband's centre less the receiver's
        bool operator!=(const Passband& other) const {
            return width != other.width || from_transmitter != other.from_transmitter ||
                   to_receiver != other.to_receiver;
        }
    };
    struct Converter {
        Mixer down;
        Resampler resampler;
        Mixer up;
    };

    Emission emission_;
    double receiver_rate_ = 0;
    Passband passband_{};
    std::optional<Converter> converter_; ///< none if nothing passes
    std::vector<Code> codes_;
    std::vector<Sample> input_;
    std::vector<Sample> output_;
};

} // namespace simulated_radio
