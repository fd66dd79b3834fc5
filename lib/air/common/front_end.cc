// SPDX-License-Identifier: GPL-3.0-or-later
#include "air/common/front_end.h"

#include "air/common/sample_loops.h"
#include "air/common/sum_loops.h"

#include <utility>

namespace gr::ssbmd {
namespace {

/*! A blind estimate adds its own error, so it is used only if it exceeds that by this factor. */
constexpr double kBlindSignificance = 9;
constexpr int kChunkSymbols = 128;

} // namespace

AffineMap without_image(Sample image, Sample dc, float i_gain, float q_gain) {
    return {dc,
            {{i_gain * (1 - image.real()), -i_gain * image.imag()},
             {-q_gain * image.imag(), q_gain * (1 + image.real())}}};
}

void Moments::add(const Sample* samples, size_t count) {
    const MomentSums sums = moment_sums(samples, static_cast<int>(count));
    count_ += static_cast<double>(count);
    sum_ += sums.values;
    energy_ += sums.energy;
    squares_ += sums.squares;
    calls_ += 1;
    squared_energies_ += std::pow(sums.energy, 2);
}

void Moments::add_centred(const Sample* samples, size_t count) {
    const std::complex<double> earlier = sum_;
    add(samples, count);
    const std::complex<double> sum = std::exchange(sum_, earlier) - earlier;
    energy_ -= power_of(sum) / static_cast<double>(count);
    squares_ -= sum * sum / static_cast<double>(count);
}

void Moments::fade(double factor) {
    count_ *= factor;
    sum_ *= factor;
    energy_ *= factor;
    squares_ *= factor;
}

double Moments::power() const {
    return std::max({energy_ / count_ - power_of(mean()), 1e-7 * energy_ / count_, 1e-36});
}

Sample Moments::image(double independent) const {
    // QAM and noise have E[x^2] = 0; x + k conj(x) has 2k / (1 + |k|^2) of its power there.
    const std::complex<double> bias = (squares_ / count_ - mean() * mean()) / power();
    const bool imbalanced =
        power_of(bias) * independent > 2 * kBlindSignificance && power_of(bias) < 0.8;
    return Sample(imbalanced ? bias / (1 + std::sqrt(1 - power_of(bias))) : 0);
}

FrontEnd::FrontEnd(const Stretch& in, double sps, bool inverted) {
    Moments moments;
    const auto chunk = static_cast<int>(kChunkSymbols * sps);
    for (int done = 0; done < in.count; done += chunk)
        moments.add(in.samples + in.first + done, std::min(chunk, in.count - done));
    // A burst that has most of the energy leaves few samples that count.
    const double independent = moments.evenness() * in.count / sps;
    power_ = moments.power();
    const Sample dc(power_of(moments.mean()) * in.count / sps > kBlindSignificance * power_
                        ? moments.mean()
                        : 0);
    const auto gain = static_cast<float>(1 / std::sqrt(power_));
    map_ = without_image(moments.image(independent), dc, gain, inverted ? -gain : gain);
}

void FrontEnd::correct(const Sample* in, int count, Oscillator& oscillator, Sample* out) const {
    oscillator.mix(in, map_, count, out);
}

double correct_front_end(const Stretch& in, double origin, double sps, const Carrier& carrier,
                         Samples& out) {
    const FrontEnd front_end(in, sps, carrier.inverted);
    const double shift = -carrier.frequency / sps;
    Oscillator oscillator(shift, -shift * origin);
    out.resize(in.size);
    front_end.correct(in.samples, in.size, oscillator, out.data());
    return front_end.power();
}

} // namespace gr::ssbmd
