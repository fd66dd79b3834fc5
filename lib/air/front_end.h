// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "air/sample.h"

namespace gr::ssbmd {

/*! The carrier as the receiver sees it. */
struct Carrier {
    double frequency =
        0; //!< from the radio's centre, in cycles a symbol, once an inversion is undone
    bool inverted = false;
};

/*! The first and second moments of samples, which show a receiver's DC offset and IQ imbalance. */
class Moments {
public:
    void add(const Sample* samples, size_t count);
    /*! Weighs all samples so far by \p factor. */
    void fade(double factor);

    std::complex<double> mean() const { return sum_ / count_; }
    /*! Without DC, and never 0. */
    double power() const;
    /*! The k of y = x + k conj(x); 0 if \p independent samples cannot tell it from that. */
    Sample image(double independent) const;

private:
    double count_ = 1e-30;
    std::complex<double> sum_;
    double energy_ = 0;
    std::complex<double> squares_;
};

/*!
 * Undoes, in place, what a receiver's analogue part did to \p samples: DC offset, IQ imbalance,
 * inversion, gain and the carrier offset, whose phase counts from samples[margin]. The first and
 * last \p margin samples, and \p skipped more at the start, take no part in the estimates.
 * \return the power that it found, without DC
 */
double correct_front_end(Samples& samples, int margin, int skipped, double sps,
                         const Carrier& carrier);

} // namespace gr::ssbmd
