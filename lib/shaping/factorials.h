// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cmath>
#include <memory>
#include <vector>

namespace gr::ssbmd {

/*! mantissa * 2^exponent. Only products and quotients occur, so all machines agree on it. */
struct Huge {
    double mantissa = 1;
    int exponent = 0;

    Huge operator*(Huge other) const {
        return {mantissa * other.mantissa, exponent + other.exponent};
    }
    Huge operator/(Huge other) const {
        return {mantissa / other.mantissa, exponent - other.exponent};
    }
    /*! The same with a mantissa in [0.5, 1). */
    Huge normalised() const {
        int shift = 0;
        const double fraction = std::frexp(mantissa, &shift);
        return {fraction, exponent + shift};
    }
    double value() const { return std::ldexp(mantissa, exponent); }
};

/*! A table of n!, with a relative error of at most n / 2^53. Copies share it. */
class Factorials {
public:
    explicit Factorials(int largest) {
        std::vector<Huge> table(largest + 1);
        for (int n = 1; n <= largest; ++n)
            table[n] = (table[n - 1] * Huge{static_cast<double>(n)}).normalised();
        table_ = std::make_shared<const std::vector<Huge>>(std::move(table));
    }

    Huge operator()(int n) const { return (*table_)[n]; }
    Huge choose(int n, int k) const { return (*this)(n) / ((*this)(k) * (*this)(n - k)); }

private:
    std::shared_ptr<const std::vector<Huge>> table_;
};

} // namespace gr::ssbmd
