// SPDX-License-Identifier: GPL-3.0-or-later
//
// The single carrier's stages, each against a frame whose truth is known.

#include "air/frame_search.h"
#include "air/single_carrier/carrier_path.h"
#include "air/single_carrier/channel_tracker.h"
#include "air/single_carrier/equaliser.h"
#include "air/single_carrier/frame_preparer.h"
#include "air/single_carrier/opening.h"
#include "air/single_carrier/single_carrier.h"
#include "signals.h"

using namespace gr::ssbmd;

namespace {

constexpr double kNoise = 0.01;
constexpr int kLead = 400; // samples of silence before the first frame

/*! Frames with Gaussian data, at two samples a symbol on a clock that is off. */
struct Scene {
    explicit Scene(int frames, double clock_offset = 0) : start(kLead + 2 * pulse.reach()) {
        const auto shaper =
            make_single_carrier(Pulse(2 * (1 + clock_offset), 0.2), 0)->make_shaper();
        for (int frame = 0; frame < frames; ++frame)
            shaper->add_frame(header(frame), mode, data, 1, 100);
        shaper->add_tail();
        samples.resize(shaper->available() + size_t{2} * kLead);
        shaper->read(&samples[kLead], shaper->available());
        write_known_symbols(header(0), layout, known.means.data());
        sent = known.means;
        layout.place_data(data.data(), sent.data());
        layout.place_data(std::vector<float>(data.size(), 1).data(), known.variances.data());
    }

    Header header(int frame) const {
        return {kAirVersion, static_cast<uint8_t>(air_number(mode)), static_cast<uint16_t>(frame)};
    }

    PreparedFrame prepare(bool predicted = false) {
        PreparedFrame prepared;
        const Samples noisy = samples + gaussian(samples.size(), 2 * kNoise, 2);
        const FrameSamples in{
            noisy.data(), static_cast<int>(noisy.size()), 0, {header(0), {}, start, predicted}};
        is_there = preparer.prepare(in, layout, prepared);
        return prepared;
    }

    /*! The error of symbols at any one gain. */
    double error_of(Samples symbols) const {
        Sample gain;
        for (size_t t = 0; t < sent.size(); ++t)
            gain += symbols[t] * std::conj(sent[t]) / static_cast<float>(sent.size());
        for (Sample& symbol : symbols)
            symbol /= gain;
        return mean_squared_difference(symbols, sent);
    }

    double error_of(const PreparedFrame& prepared) const {
        Samples symbols;
        prepared.frame.take_symbols(symbols);
        return error_of(symbols);
    }

    Mode mode{"pas-2.00"};
    FrameLayout layout{mode};
    Pulse pulse{2, 0.2};
    FramePreparer preparer{pulse};
    double start;
    bool is_there = false;
    Samples data = gaussian(layout.data_symbols, 1, 1);
    Samples samples;
    Samples sent;
    Reference known{Samples(layout.symbols()), std::vector<float>(layout.symbols())};
};

void test_frame_search() {
    Scene scene(4);
    const ptrdiff_t length = ptrdiff_t{2} * scene.layout.symbols();
    std::fill_n(&scene.samples[kLead + length], 600, 0);
    constexpr int kSilence = kLead / 2;
    History history(kSilence, 0);
    history.with_room_for(scene.samples.size())
        .push(&scene.samples[kSilence], scene.samples.size() - kSilence);
    const auto waveform = make_single_carrier(scene.pulse, 0);
    FrameSearch search(*waveform, scene.pulse, number_modes());
    while (search.advance(history)) {
    }
    check(search.found().size() == 4, "four frames are listed");
    for (int i = 0; i < 4; ++i) {
        const FrameSearch::Found& found = search.found().data()[i];
        check(found.acquisition.header.sequence == i && found.acquisition.predicted == (i == 1),
              "the one without a header is predicted");
        check_near(static_cast<double>(found.start() + kSilence - i * length), scene.start, 1,
                   "each in its place");
    }
}

void test_timing() {
    Scene scene(1, 200e-6);
    const PreparedFrame prepared = scene.prepare();
    check_near(prepared.period / 2 - 1, 200e-6, 2e-6, "the clock is found");
    check_near(scene.error_of(prepared), kNoise, 0.05 * kNoise, "and costs nothing");
    check(!scene.preparer.clock_has_leapt(), "it has not leapt");
    scene.samples.erase(scene.samples.begin() + 12000);
    scene.prepare();
    check(scene.preparer.clock_has_leapt(), "until a sample is lost");
}

void test_a_predicted_frame() {
    Scene scene(1);
    scene.start += 14;
    const PreparedFrame prepared = scene.prepare(true);
    check(scene.is_there && scene.error_of(prepared) < 1.1 * kNoise, "the pilots tell where it is");
    scene.samples = gaussian(scene.samples.size(), 1, 3);
    scene.prepare(true);
    check(!scene.is_there, "or that it is not there");
}

void test_gain_steps() {
    Scene scene(1);
    Scene burst(1);
    const Samples noise = gaussian(500, 200, 4);
    std::transform(noise.begin(), noise.end(), &burst.samples[9000], &burst.samples[9000],
                   std::plus<>());
    check(burst.prepare().gain_steps == 0, "a burst is no step");
    std::for_each(scene.samples.begin() + 15000, scene.samples.end(), [](Sample& x) { x *= 3; });
    const PreparedFrame prepared = scene.prepare();
    check(prepared.gain_steps == 1 && scene.error_of(prepared) < kNoise, "a step is undone");
}

void test_carrier_path_and_tracker() {
    const Scene scene(1);
    const Samples noise = gaussian(scene.sent.size(), kNoise, 5);
    const auto chirp = [](size_t t) { return 4e-7 * static_cast<double>(t * t); };
    Samples stripped(noise.size());
    Samples faded(noise.size());
    Samples gains(noise.size());
    for (size_t t = 0; t < noise.size(); ++t) {
        stripped[t] =
            (scene.sent[t] * phasor(chirp(t)) + noise[t]) * std::conj(scene.known.means[t]);
        const auto time = static_cast<double>(t);
        gains[t] = 0.7F * (phasor(7e-4 * time) + phasor(-4e-4 * time));
        faded[t] = gains[t] * scene.sent[t] + noise[t];
    }
    CarrierPath path;
    std::vector<double> cycles;
    path.take(stripped, scene.layout);
    path.steady(cycles);
    check(path.wandering(cycles), "a chirp has no one frequency");
    for (size_t t = 500; t < cycles.size(); t += 500)
        check_near(cycles[t] - cycles[t - 500], chirp(t) - chirp(t - 500), 0.1,
                   "the path follows it");

    ChannelTracker tracker;
    const ChannelTracker::Estimate& estimate =
        tracker.start(faded, scene.known, std::vector<float>(noise.size(), kNoise));
    check(estimate.fades, "two paths fade");
    check(mean_squared_difference(estimate.gains, gains) < kNoise / 3,
          "and are tracked well below the noise");
}

void test_equaliser() {
    Scene scene(1);
    Equaliser equaliser(scene.pulse);
    const Samples gains(scene.sent.size(), 1);
    Samples symbols;
    const auto equalise = [&](const PreparedFrame& prepared) {
        equaliser.start(prepared.frame, scene.known, symbols);
        equaliser.equalise(prepared.frame, gains, scene.known, 1, symbols);
    };
    equalise(scene.prepare());
    check(equaliser.is_idle(), "a flat channel is left alone");

    for (size_t i = scene.samples.size(); i-- > 64;)
        scene.samples[i] += Sample(0, 0.5) * scene.samples[i - 64];
    const PreparedFrame prepared = scene.prepare();
    equalise(prepared);
    // An echo of amplitude a leaves a linear equaliser N / (1 - a^2), and a matched filter N / (1 +
    // a^2).
    check_near(scene.error_of(symbols) / (kNoise / 0.75), 1.07, 0.1,
               "an echo 32 symbols late is equalised");
    check_near(equaliser.echo_loss_db(), 2.2, 0.2, "and its cost is told");
    equaliser.equalise(prepared.frame, gains, {scene.sent, std::vector<float>(gains.size(), 0)}, 1,
                       symbols);
    check_near(scene.error_of(symbols) / (kNoise / 1.25), 1.05, 0.1,
               "with the symbols known, it adds to them");
}

} // namespace

int main() {
    test_frame_search();
    test_timing();
    test_a_predicted_frame();
    test_gain_steps();
    test_carrier_path_and_tracker();
    test_equaliser();
    std::puts("the single carrier's stages pass");
}
