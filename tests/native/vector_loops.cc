// SPDX-License-Identifier: GPL-3.0-or-later
//
// The radio receiver's vector loops, each against its definition.

#include "air/common/oscillator.h"
#include "air/common/pulse.h"
#include "air/common/sum_loops.h"
#include "air/history.h"
#include "air/single_carrier/turn_correlator.h"
#include "signals.h"

using namespace gr::ssbmd;

namespace {

using Exact = std::complex<double>;

void check_close(Exact value, Exact expected, double tolerance, const char* what) {
    check_near(std::abs(value - expected), 0, tolerance, what);
}

void test_phasor() {
    for (int i = -5000; i <= 5000; ++i)
        check_close(phasor(1e6 + i * 7e-4), std::polar(1.0, 2 * M_PI * i * 7e-4), 6e-7, "phasor");
}

void test_sums(int count) {
    const Samples a = gaussian(count + 3, 1, 1);
    const Samples b = gaussian(count + 3, 1, 2);
    const std::array<Sample, 4> four = four_correlations(a.data(), b.data(), count);
    for (int lag = 0; lag < 4; ++lag) {
        Exact sum;
        for (int i = 0; i < count; ++i)
            sum += Exact(a[i + lag]) * std::conj(Exact(b[i]));
        check_close(correlation(&a[lag], b.data(), count), sum, 1e-4, "a correlation");
        check_close(four[lag], sum, 1e-4, "one of four correlations");
    }
    Exact values;
    Exact squares;
    for (int i = 0; i < count; ++i) {
        values += a[i];
        squares += a[i] * a[i];
    }
    const MomentSums moments = moment_sums(a.data(), count);
    check_close(moments.values, values, 1e-4, "the sum");
    check_close(moments.squares, squares, 1e-4, "the sum of the squares");
    check_near(moments.energy, energy_of(a.data(), count), 1e-3, "the energy");
}

void test_errors(int count) {
    const Samples y = gaussian(count, 1, 6);
    const Samples x = gaussian(count, 1, 7);
    Samples errors(count);
    ErrorSums rest = take_errors(y.data(), 0.5F, x.data(), count, errors.data());
    for (int i = 0; i < count; ++i) {
        check_close(errors[i], 0.5F * y[i] - x[i], 1e-6, "an error");
        const Sample q = errors[i] * std::conj(x[i]);
        rest.errors -= std::norm(errors[i]);
        rest.along -= q.real();
        rest.reference -= std::norm(x[i]);
        rest.radial -= q.real() * q.real();
        rest.tangential -= q.imag() * q.imag();
    }
    for (const float sum : {rest.errors, rest.along, rest.reference, rest.radial, rest.tangential})
        check_near(sum, 0, 1e-3, "a sum over the errors");
}

void test_periodogram(int count) {
    const Samples values = gaussian(count, 1, 8);
    Samples steps(count);
    for (int i = 0; i < count; ++i)
        steps[i] = phasor(-0.25 * i / count);
    Samples turned = values;
    std::vector<float> powers(203);
    periodogram(turned.data(), steps.data(), count, powers);
    for (size_t bin = 0; bin < powers.size(); ++bin) {
        Exact sum;
        for (int i = 0; i < count; ++i)
            sum +=
                Exact(values[i]) * std::polar(1.0, -M_PI_2 * static_cast<double>(bin) * i / count);
        check_near(std::sqrt(powers[bin]), std::abs(sum), 5e-3, "a bin of the periodogram");
    }
}

void test_products(int count) {
    const Samples in = gaussian(count, 1, 9);
    const Sample first(0.3F, -2);
    const Sample slope(-0.01F, 0.02F);
    const AffineMap map{{0.5F, -1}, {{1.5F, 0.25F}, {-0.5F, 0.75F}}};
    Samples sloped(count);
    Samples mixed(count);
    multiply_by_line(in.data(), first, slope, count, sloped.data());
    Oscillator(0.013, 0.4).mix(in.data(), map, count, mixed.data());
    for (int i = 0; i < count; ++i) {
        check_close(sloped[i], in[i] * (first + static_cast<float>(i) * slope), 2e-5, "a line");
        const Exact x = in[i] - map.shift;
        const Exact y(1.5 * x.real() + 0.25 * x.imag(), -0.5 * x.real() + 0.75 * x.imag());
        check_close(mixed[i], y * std::polar(1.0, 2 * M_PI * (0.4 + 0.013 * i)), 2e-5, "a mixer");
    }
}

/*! Filters without phases have a loop of their own. */
void test_two_filters(int count, int phase_bits) {
    const PolyphaseFilter even([](double time) { return std::cos(time); }, 5, 2, phase_bits);
    const PolyphaseFilter odd([](double time) { return std::sin(time); }, 5, 2, phase_bits);
    const Samples in = gaussian(10 * count + 100, 1, 10);
    Samples both[] = {Samples(count), Samples(count)};
    even.apply_with(odd, in.data(), 40.3, 9.6, count, both[0].data(), both[1].data());
    Samples alone(count);
    for (const int which : {0, 1}) {
        (which == 0 ? even : odd).apply(in.data(), 40.3, 9.6, count, alone.data());
        for (int i = 0; i < count; ++i)
            check_close(both[which][i], alone[i], 1e-5, "one of two filters");
    }
}

void test_order_statistic(int count) {
    const Samples noise = gaussian(count, 1, 3);
    std::vector<float> values(as_floats(noise.data()), as_floats(noise.data()) + count);
    values.insert(values.end(), {0, 0, HUGE_VALF, -HUGE_VALF, 1e-40F});
    std::vector<float> sorted = values;
    std::sort(sorted.begin(), sorted.end());
    for (size_t rank = 0; rank < values.size(); ++rank)
        check(order_statistic(values.data(), values.size(), rank) == sorted[rank], "each rank");
}

/*! On a tone, whose value at any time is known. Steps near 1, 2 and 4 have a loop of their own. */
void test_filter(double step) {
    constexpr double kFrequency = 0.19;
    constexpr int kCount = 1000;
    Samples in(6000);
    for (size_t i = 0; i < in.size(); ++i)
        in[i] = phasor(kFrequency * static_cast<double>(i));
    Samples out(kCount);
    matched_filter(Pulse(2, 0.2)).apply(in.data(), 100.9, step, kCount, out.data());
    for (int i = 0; i < kCount; ++i)
        check_close(out[i], phasor(kFrequency * (100.9 + i * step)), 0.015, "the filter's timing");
}

void test_turn_correlator() {
    constexpr int kPositions = 301;
    Samples phases = gaussian(kPositions + 2 * kOpeningSymbols, 1, 4);
    for (Sample& phase : phases)
        phase /= std::abs(phase);
    for (int i = 0; i < 2 * kHalfPreamble; ++i)
        phases[200 + 2 * preamble_position(i)] = preamble()[i];
    TurnCorrelator correlator;
    const float most = correlator.correlate(phases.data(), kPositions);
    check_near(std::sqrt(most), TurnCorrelator::kTurns, 1, "a whole preamble does not overflow");
    for (int position = 0; position < kPositions; ++position) {
        Sample sum;
        for (int i = 0; i < 2 * kHalfPreamble; ++i)
            if (const Sample* at = &phases[position + 2 * preamble_position(i)];
                (i + 1) % kHalfPreamble != 0)
                sum += at[2] * std::conj(at[0]) * (preamble()[i + 1] / preamble()[i]).imag();
        check_close(correlator.at(position), sum, 0.6, "the correlation of the turns");
    }
}

void test_history() {
    History history(10, 0);
    const Samples first = gaussian(1000, 1, 5);
    history.with_room_for(first.size()).push(first.data(), first.size());
    const std::shared_ptr<const Sample> lent = history.lend(0);
    for (int i = 0; i < 100; ++i) {
        history.with_room_for(700).push_zeros(700);
        history.drop_before(history.end() - 900);
    }
    check(std::equal(first.begin(), first.end(), lent.get()), "lent samples stay put");
    check(history.end() == 71000, "the history counts on");
}

} // namespace

int main() {
    test_phasor();
    for (const int count : {0, 1, 7, 8, 33, 100}) {
        test_sums(count);
        test_errors(count);
        test_periodogram(count);
        test_products(count);
        test_two_filters(count, 0);
        test_two_filters(count, 3);
        test_order_statistic(count);
    }
    for (const double step : {1.0, 1.6, 2.0, 2.00005, 1.99995, 2.001, 4.00003})
        test_filter(step);
    test_products(700); // over several of the oscillator's chunks
    test_turn_correlator();
    test_history();
    std::puts("the vector loops pass");
}
