// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "air/common/fft.h"
#include "air/common/oscillator.h"
#include "air/ofdm/fft_input.h"
#include "air/ofdm/ofdm_layout.h"
#include "air/waveform.h"

namespace gr::ssbmd {

/*!
 * Finds preambles by their repetition, which no echo spoils, and reads their headers.
 *
 * It compares the phases of two spectra that lie a period apart. So its statistic in noise is known
 * at any gain, and a narrow interferer counts only for the bins that it covers.
 */
class OfdmFinder final : public FrameFinder {
public:
    static constexpr int kScanSymbols = 1024;
    /*! A scan reads this many symbols beyond its starting times. */
    static constexpr int kAfter = 900;

    OfdmFinder(const Pulse& pulse, double centre);

    const std::vector<Acquisition>& scan(const Sample* samples, int symbols) override;
    void forget() override {}

private:
    struct Tuning {
        int shift; // in bins
        bool inverted;
    };

    void acquire(int block, double roughly, int symbols);
    Tuning best_tuning();
    std::optional<Header> header_at(Tuning tuning);
    void take_periods(int block, int count, double fraction);
    bool fills_both_periods(int block, double fraction, Tuning tuning);
    void take_cells(Tuning tuning);
    double pilot_kurtosis();
    std::optional<Header> decode_header(int shift);
    double first_path(const Header& header);

    Pulse pulse_;
    double centre_;
    double last_bins_ = 0; // the carrier of the last header
    bool was_inverted_ = false;
    Oscillator oscillator_;
    PolyphaseFilter low_pass_;
    Samples shifted_;
    Samples filtered_;
    Samples phases_; // of each block's spectrum
    Samples sums_;
    Samples bins_;
    Samples cells_;
    Samples first_cells_;
    std::vector<float> powers_;
    Samples in_;
    Samples out_;
    std::vector<Acquisition> found_;
};

} // namespace gr::ssbmd
