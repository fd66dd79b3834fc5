// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "air/common/filter_loops.h"
#include "air/common/oscillator.h"
#include "air/common/sample_loops.h"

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
    /*! The same for the samples less their own mean, so that a DC offset may change. */
    void add_centred(const Sample* samples, size_t count);
    /*! Weighs all samples so far by \p factor. */
    void fade(double factor);

    std::complex<double> mean() const { return sum_ / count_; }
    /*! Without DC, and never 0. */
    double power() const;
    /*! The k of y = x + k conj(x); 0 if \p independent samples cannot tell it from that. */
    Sample image(double independent) const;
    /*! 1 if all calls of add() brought the same energy; 1 / calls if one brought all. */
    double evenness() const { return energy_ * energy_ / (calls_ * squared_energies_ + 1e-300); }

private:
    double count_ = 1e-30;
    std::complex<double> sum_;
    double energy_ = 0;
    double calls_ = 0;
    double squared_energies_ = 0;
    std::complex<double> squares_;
};

/*! The map to (x - image * conj(x)) of x = y - dc, with a gain for I and for Q. */
AffineMap without_image(Sample image, Sample dc, float i_gain, float q_gain);

/*! Samples of which only those from `first` on, `count` of them, take part in estimates. */
struct Stretch {
    const Sample* samples;
    int size;
    int first;
    int count;
};

/*! What a receiver's analogue part did: DC offset, IQ imbalance, inversion and gain. */
class FrontEnd {
public:
    FrontEnd(const Stretch& in, double sps, bool inverted);

    /*! That it found, without DC. */
    double power() const { return power_; }
    /*! Undoes it, and turns the samples by \p oscillator. */
    void correct(const Sample* in, int count, Oscillator& oscillator, Sample* out) const;

private:
    double power_;
    AffineMap map_;
};

/*! Also undoes the carrier offset, whose phase counts from sample \p origin. \return the power */
double correct_front_end(const Stretch& in, double origin, double sps, const Carrier& carrier,
                         Samples& out);

} // namespace gr::ssbmd
