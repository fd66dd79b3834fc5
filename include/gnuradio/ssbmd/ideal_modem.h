// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ssbmd/air.h>

#include <complex>

namespace gr::ssbmd {

/*!
 * \brief The modem's transmitter, and a receiver that knows time and carrier: for simulations.
 *
 * Each frame is a burst of its own, with the default roll-off. One object serves one thread at a
 * time.
 */
class SSBMD_API IdealModem {
public:
    static constexpr int kSps = 4;

    /*! \param peak_db as for modem_tx */
    explicit IdealModem(const Mode& mode, std::optional<double> peak_db = {});
    ~IdealModem();

    const Mode& mode() const;
    /*! The length of a burst. */
    int samples() const;

    /*! From Mode::symbols() / 2 complex symbols. The frame has mean power 1. */
    void modulate(const std::complex<float>* symbols, std::complex<float>* samples);
    /*! The matched filter's output at the data symbols. */
    void demodulate(const std::complex<float>* samples, std::complex<float>* symbols);

private:
    struct Parts;
    std::unique_ptr<Parts> parts_;
};

} // namespace gr::ssbmd
