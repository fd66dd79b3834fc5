// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ssbmd/ideal_modem.h>

#include "air/modulator.h"
#include "air/single_carrier/frame_layout.h"
#include "air/single_carrier/single_carrier.h"

namespace gr::ssbmd {

struct IdealModem::Parts {
    explicit Parts(const Mode& mode)
        : modulator(mode, make_single_carrier(pulse, 0), 1), layout(mode),
          data(layout.data_symbols), frame(layout.symbols()) {}

    void queue_burst() {
        modulator.clear();
        modulator.add_symbols(data);
        modulator.add_tail(0);
    }

    Pulse pulse{kSps, kDefaultRolloff};
    PolyphaseFilter filter = matched_filter(pulse);
    Modulator modulator;
    FrameLayout layout;
    Samples data;
    Samples frame;
    int samples = 0;
};

IdealModem::IdealModem(const Mode& mode, std::optional<double> peak_db)
    : parts_(std::make_unique<Parts>(mode)) {
    parts_->modulator.set_peak_db(peak_db);
    parts_->queue_burst();
    parts_->samples = static_cast<int>(parts_->modulator.available());
}

IdealModem::~IdealModem() = default;

const Mode& IdealModem::mode() const { return parts_->modulator.mode(); }
int IdealModem::samples() const { return parts_->samples; }

void IdealModem::modulate(const Sample* symbols, Sample* samples) {
    std::copy_n(symbols, parts_->data.size(), parts_->data.begin());
    parts_->queue_burst();
    parts_->modulator.read(samples, parts_->samples);
}

void IdealModem::demodulate(const Sample* samples, Sample* symbols) {
    Parts& p = *parts_;
    p.filter.apply(samples, p.pulse.samples(p.pulse.reach() + kOpeningSymbols), kSps,
                   p.layout.symbols() - kOpeningSymbols, &p.frame[kOpeningSymbols]);
    p.layout.take_data(p.frame.data(), symbols);
}

} // namespace gr::ssbmd
