// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ssbmd/kernels/amplifier.h>

#include "support/embedded_file.h"
#include "support/require.h"

#include <cmath>

namespace gr::ssbmd {
namespace {

using Complex = std::complex<float>;

// A. A. M. Saleh, IEEE Trans. Commun. 29(11), 1981: the amplitude a u / (1 + b u^2) and the phase
// alpha u^2 / (1 + beta u^2) of a measured tube. It saturates at u = 1 / sqrt(b), our r = 2.
constexpr double kSalehB = 1.1517;
constexpr double kSalehAlpha = 4.0033;
constexpr double kSalehBeta = 9.1040;

/*! \param gain of r^2, in doubles so that no finite sample overflows */
template <typename Gain>
void apply(const Complex* in, size_t count, double saturation, Complex* out, const Gain& gain) {
    for (size_t i = 0; i < count; ++i) {
        const std::complex<double> x = in[i];
        const double power =
            (x.real() * x.real() + x.imag() * x.imag()) / (saturation * saturation);
        out[i] = std::isfinite(power) ? Complex(x * gain(power)) : Complex();
    }
}

} // namespace

Amplifier::Amplifier(const std::string& model, double saturation, double smoothness)
    : model_(lower_case(model)), saturation_(in_range("saturation", saturation, 1e-6, 1e6)),
      smoothness_(in_range("smoothness", smoothness, 0.5, 100.0)) {
    require(model_ == "limiter" || model_ == "rapp" || model_ == "saleh", "the amplifier is '",
            model, "'; allowed are limiter, rapp and saleh");
}

void Amplifier::amplify(const Complex* in, size_t count, Complex* out) const {
    if (model_ == "limiter") {
        apply(in, count, saturation_, out,
              [](double power) { return power > 1 ? 1 / std::sqrt(power) : 1; });
    } else if (model_ == "rapp") {
        apply(in, count, saturation_, out, [p = static_cast<float>(smoothness_)](double power) {
            // Above the saturation, (1 + r^2p)^(-1/2p) = (1 + r^-2p)^(-1/2p) / r.
            const auto small = static_cast<float>(std::min(power, 1 / power));
            return std::pow(1 + std::pow(small, p), -0.5F / p) / std::sqrt(std::max(power, 1.0));
        });
    } else {
        apply(in, count, saturation_, out, [](double power) {
            const double drive = power / (4 * kSalehB); // u^2
            const auto phase = static_cast<float>(kSalehAlpha * drive / (1 + kSalehBeta * drive));
            return std::complex<double>(std::polar(1.F, phase)) / (1 + power / 4);
        });
    }
}

} // namespace gr::ssbmd
