// SPDX-License-Identifier: GPL-3.0-or-later
#include "air/ofdm/ofdm.h"

#include "air/ofdm/ofdm_demodulator.h"
#include "air/ofdm/ofdm_finder.h"
#include "air/ofdm/ofdm_shaper.h"

namespace gr::ssbmd {
namespace {

/*! The clock's drift over the longest frame, and the low-pass. */
constexpr int kAwaitedSymbols = 60;
constexpr int kPeakSps = 4;
/*! Cancelled peaks may fill what a single carrier's roll-off would. */
constexpr double kPeakBandwidth = 1 + kDefaultRolloff;

class Ofdm final : public AirWaveform {
public:
    Ofdm(const Pulse& pulse, double centre) : pulse_(pulse), centre_(centre) {}

    Geometry geometry() const override {
        return {OfdmFinder::kScanSymbols, OfdmFinder::kAfter, OfdmDemodulator::kMargin,
                kAwaitedSymbols, kPreambleLength};
    }
    std::unique_ptr<FrameFinder> make_finder() const override {
        return std::make_unique<OfdmFinder>(pulse_, centre_);
    }
    std::unique_ptr<Demodulator> make_demodulator() const override {
        return std::make_unique<OfdmDemodulator>(pulse_);
    }
    std::unique_ptr<FrameShaper> make_shaper() const override {
        return std::make_unique<OfdmShaper>(pulse_.sps, centre_ / pulse_.sps);
    }
    Oversampling oversampling() const override {
        return {[] { return std::make_unique<OfdmShaper>(kPeakSps, 0); },
                kPeakSps,
                kPeakBandwidth,
                sinc,
                kPeakSps / pulse_.sps,
                centre_ / pulse_.sps};
    }

private:
    Pulse pulse_;
    double centre_;
};

} // namespace

std::unique_ptr<AirWaveform> make_ofdm(const Pulse& pulse, double centre) {
    return std::make_unique<Ofdm>(pulse, centre);
}

} // namespace gr::ssbmd
