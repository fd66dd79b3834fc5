// SPDX-License-Identifier: GPL-3.0-or-later
//
// The stages that any waveform needs, each against a signal whose truth is known.

#include "air/common/declipper.h"
#include "air/common/mode_advisor.h"
#include "air/common/noise_segmenter.h"
#include "air/common/noise_spectrum.h"
#include "air/common/residual.h"
#include "air/common/smoother.h"
#include "air/common/soft_reference.h"
#include "air/common/sum_loops.h"
#include "air/common/tone_remover.h"
#include "air/common/tuner.h"
#include "signals.h"
#include "support/decibel.h"

using namespace gr::ssbmd;

namespace {

constexpr size_t kCount = 10240;

Samples tone(double frequency, float amplitude, size_t count = kCount) {
    Samples samples(count);
    for (size_t i = 0; i < count; ++i)
        samples[i] = amplitude * phasor(frequency * static_cast<double>(i));
    return samples;
}

void test_tuner() {
    Tuner tuner(Pulse(40, 0.2), 0.3);
    const Samples in = tone(0.3 + 0.5 / 40, 1, 4 * kCount) + tone(0.1, 100, 4 * kCount);
    Fifo<Sample> out;
    tuner.push(in.data(), in.size(), out);
    const Samples expected = tone(0.5 / tuner.pulse().sps, 1, out.size());
    for (size_t i = out.size() / 2; i < out.size(); ++i)
        check(std::abs(out.data()[i] - expected[i]) < 0.03,
              "the tuner passes the band's edge alone");
}

void test_front_end() {
    const Samples clean = gaussian(8 * kCount, 1, 1);
    Samples spoilt = clean;
    for (size_t i = 0; i < clean.size(); ++i) {
        const Sample turned = clean[i] * phasor(0.05 * static_cast<double>(i));
        spoilt[i] = 3.F * (turned + Sample(0.06, 0.08) * std::conj(turned)) + Sample(1, -2);
    }
    Samples out;
    const auto size = static_cast<int>(clean.size());
    check_near(correct_front_end({spoilt.data(), size, 0, size}, 0, 2, {0.1, false}, out), 9.09,
               0.1, "the power leaves out DC");
    check(mean_squared_difference(out, clean) < 5e-4, "DC, image, gain and carrier are undone");
}

void test_tone_remover() {
    const Samples signal = gaussian(kCount, 1, 2);
    ToneRemover remover;
    Samples samples = signal;
    check(remover.remove(samples.data(), kCount) == 0 && samples == signal, "noise has no tone");
    samples = signal + tone(0.12345, 10) + tone(-0.3, 0.3F);
    check_near(remover.remove(samples.data(), kCount), 100.09, 1, "the tones' power is told");
    check(mean_squared_difference(samples, signal) < 1e-3, "two tones are removed");
}

void test_declipper() {
    const Samples signal = gaussian(kCount, 2, 3);
    Samples samples = signal;
    std::vector<Clipped> clipped;
    declip(samples, clipped);
    check(clipped.empty(), "noise has no rails");
    std::for_each_n(as_floats(samples.data()), 2 * kCount,
                    [](float& x) { x = std::clamp(x, -1.5F, 1.4F); });
    const double before = mean_squared_difference(samples, signal);
    declip(samples, clipped);
    double told = 0;
    for (const Clipped& sample : clipped)
        told += power_of(sample.deviation) / kCount;
    const double after = mean_squared_difference(samples, signal);
    check(after < 0.5 * before, "declipping halves the error");
    check_near(told / after, 1, 0.15, "and knows what is left");
}

void test_smoother() {
    constexpr double kNoise = 1e-2;
    constexpr double kProcessNoise = 1e-4;
    const Samples noise = gaussian(kCount / 4, 2 * kNoise, 4);
    const Samples moves = gaussian(noise.size(), 2 * kProcessNoise, 5);
    Smoother::Values walk;
    Smoother::Values values;
    for (size_t i = 0; i < noise.size(); ++i) {
        walk.push_back((i > 0 ? walk.back() : 0) + std::complex<double>(moves[i]));
        values.push_back(walk.back() + std::complex<double>(noise[i]));
    }
    Smoother smoother;
    smoother.smooth(values, std::vector<double>(values.size(), 1 / kNoise), 2);
    double error = 0;
    for (size_t i = 0; i < values.size(); ++i)
        error += power_of(values[i] - walk[i]) / 2 / static_cast<double>(values.size());
    const double wiener = std::sqrt(kNoise * kProcessNoise) / 2;
    check_near(error / wiener, 1, 0.2, "a random walk is smoothed to Wiener's bound");
    check_near(smoother.error_variances()[1000] / wiener, 1, 0.25, "and the error is known");
}

void test_noise_segmenter() {
    const Samples noise = gaussian(kCount, 1, 6);
    NoiseSegmenter::Observations in{
        {}, std::vector<float>(kCount, 0.05F), std::vector<float>(kCount, 1)};
    for (size_t i = 0; i < kCount; ++i)
        in.errors.push_back(power_of(noise[i]) * (i >= 3000 && i < 3250 ? 5.05F : 0.15F));
    std::vector<float> variances;
    check_near(NoiseSegmenter().estimate(in, 0.2F, variances), 0.1, 0.005,
               "the usual level is found");
    check_near(variances[3001], 5, 1, "a burst has its level from its start");
    check(variances[3249] == variances[3001] && variances[2980] == variances[3270],
          "to its end, and no further");
}

void test_noise_spectrum() {
    const Samples noise = gaussian(kCount, 2, 7);
    std::vector<float> periodogram(kCount);
    std::transform(noise.begin(), noise.end(), periodogram.begin(), power_of<float>);
    std::vector<float> density(kCount, 1);
    check(!fit_density(periodogram, density), "white noise is white");
    check_near(density[77], 2, 0.1, "at its own scale");
    std::for_each_n(&periodogram[2000], 600, [](float& power) { power *= 4; });
    periodogram[7000] = 500;
    density.assign(kCount, 1);
    check(fit_density(periodogram, density), "a hump is colour");
    check_near(density[2300], 8, 2, "the hump has its height");
    check(density[7000] > 200 && density[7005] < 4, "a spur keeps to its bin");
}

void test_soft_reference_and_residual() {
    Codec codec("pas-2.00", {50, 0, false, true});
    Samples sent(codec.mode().symbols() / 2);
    codec.encode(random_bytes(codec.mode().data_bits(), 1).data(), as_floats(sent.data()));
    const Samples noise = gaussian(sent.size(), 0.05, 8);
    const Samples received = sent + noise;
    SoftReference soft;
    const Reference& reference =
        soft.update(codec, received, std::vector<float>(2 * sent.size(), 0.05F), false);
    double leak = 0;
    for (size_t i = 0; i < sent.size(); ++i)
        leak += ((reference.means[i] - sent[i]) * std::conj(noise[i])).real() / 0.05 /
                static_cast<double>(sent.size());
    check_near(leak, 0, 0.1, "the reference is free of the channel's noise");
    check_near(mean_squared_difference(reference.means, sent) / reference.variances[0], 1, 0.1,
               "and knows its error");

    Samples errors;
    const auto analyse = [&](const auto& error_of) {
        Samples spoilt = received;
        for (size_t i = 20; i < sent.size(); ++i)
            spoilt[i] += error_of(i);
        return analyse_residual(spoilt.data(), sent.data(), static_cast<int>(sent.size()), errors);
    };
    check(analyse([](size_t /*i*/) { return Sample(); }).removable_db() < 0.1,
          "white noise is not removable");
    check_near(analyse([&](size_t i) { return 0.22F * sent[i - 20]; }).echoes, 0.5, 0.1,
               "an echo shows");
    check_near(analyse([&](size_t i) { return 0.22F * std::conj(sent[i]); }).image, 0.5, 0.1,
               "an image shows");
    check_near(
        analyse([](size_t i) { return 0.22F * phasor(0.1 * static_cast<double>(i)); }).colour, 0.5,
        0.1, "a tone shows");
    check_near(analyse([&](size_t i) {
                   return Sample(0, 1.41F * noise[i - 1].real()) * sent[i];
               }).tangential,
               0.5, 0.12, "phase noise shows");
    check(analyse([&](size_t i) { return -0.1F * power_of(sent[i]) * sent[i]; }).compression > 0.05,
          "compression shows");
}

void test_mode_advisor() {
    const auto at = [](double snr_db) { return SnrProfile{{static_cast<float>(from_db(snr_db))}}; };
    const Mode fast("pas-3.00");
    const double ample_db = fast.spec().threshold_db.value_or(0) + 1.2;
    ModeAdvisor advisor(0.5, 0.3);
    for (int frame = 0; frame < 10; ++frame)
        check(*advisor.advise(fast, at(ample_db), true) == fast, "the advice follows the SNR");
    check(*advisor.advise(fast, at(3), false) == fast, "one damaged frame changes nothing");
    check(*advisor.advise(fast, at(ample_db), true) == fast, "nor does it later");
    advisor.advise(fast, at(ample_db), false);
    const Mode slower = *advisor.advise(fast, at(ample_db), false);
    check(slower.name() == "pas-2.75", "failures with enough SNR teach it");
    int frames = 1;
    while (*advisor.advise(slower, at(ample_db), true) == slower && frames < 1000)
        ++frames;
    check(frames > 100 && frames < 200, "it tries again after a while");
    advisor.advise(fast, at(6.5), false);
    check(advisor.advise(fast, at(6.5), false)->name() == "pas-1.00",
          "two weak frames are believed");
}

} // namespace

int main() {
    test_tuner();
    test_front_end();
    test_tone_remover();
    test_declipper();
    test_smoother();
    test_noise_segmenter();
    test_noise_spectrum();
    test_soft_reference_and_residual();
    test_mode_advisor();
    std::puts("the common stages pass");
}
