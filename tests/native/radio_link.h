// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "air/air_receiver.h"
#include "air/modulator.h"
#include "air/single_carrier/single_carrier.h"
#include "check.h"

namespace gr::ssbmd {

/*! A transmitter wired to a receiver. It checks that all frames arrive whole and in order. */
class RadioLink {
public:
    explicit RadioLink(int threads)
        : modulator_(Mode(), make_single_carrier(Pulse(2, kDefaultRolloff), 0), kDefaultLevel),
          receiver_(make_single_carrier, Pulse(2, kDefaultRolloff), 0, {}, {}, threads) {
        payload_.kind = Payload::Kind::stream;
        payload_.data = random_bytes(100);
    }

    void set_mode(const Mode& mode) { modulator_.set_mode(mode); }

    void send(int frames) {
        for (int i = 0; i < frames; ++i, ++payload_.offset) {
            modulator_.add_frame(payload_);
            pass_on();
        }
    }

    void finish() {
        modulator_.add_tail(0);
        pass_on();
        receiver_.finish();
        collect(true);
        check(received_ == payload_.offset, "all frames arrive");
    }

private:
    void pass_on() {
        samples_.resize(modulator_.available());
        receiver_.push(samples_.data(), modulator_.read(samples_.data(), samples_.size()));
        collect(false);
    }

    void collect(bool wait) {
        while (const Reception* reception = receiver_.next(wait))
            check(reception->outcome == Reception::Outcome::good &&
                      reception->payload.offset == received_++ &&
                      reception->payload.data == payload_.data,
                  "frames arrive whole and in order");
    }

    Modulator modulator_;
    AirReceiver receiver_;
    Payload payload_;
    Samples samples_;
    uint64_t received_ = 0;
};

} // namespace gr::ssbmd
