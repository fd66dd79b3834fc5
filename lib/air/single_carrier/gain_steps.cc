// SPDX-License-Identifier: GPL-3.0-or-later
#include "air/single_carrier/gain_steps.h"

namespace gr::ssbmd {
namespace {

constexpr size_t kMaxSegments = 8;
/*! In nats. In a long frame, that is a step of half a decibel in its middle. */
constexpr double kStepSignificance = 14;
constexpr int kCoarseSpacing = 16;
constexpr int kShortestSegment = 4;
/*! A step is sudden if the symbols this near it show most of it. */
constexpr int kNearSymbols = 128;
constexpr double kSuddenShare = 0.6;
/*!
 * The share of the frame's coherence below which a loud segment is a burst; more for few pilots.
 */
constexpr double kBurstCoherence = 0.6;
constexpr double kShortBurstCoherence = 0.92;
constexpr int kFewPairs = 12;
constexpr int kLeastPairs = 3;

/*! The power of the symbols, by stretches. */
class Powers {
public:
    explicit Powers(const Oversampled& frame) : sums_(frame.symbols() + 1) {
        for (int t = 0; t < frame.symbols(); ++t)
            sums_[t + 1] =
                sums_[t] + (power_of(frame.from(t)[0]) + power_of(frame.from(t)[1])) / 2 + 1e-9;
    }

    double mean(int first, int end) const { return (sums_[end] - sums_[first]) / (end - first); }

    /*! The likeliest border within a stretch of Gaussian symbols, and its log-likelihood ratio. */
    std::pair<double, int> best_border(int first, int end) const {
        std::pair<double, int> best{0, first};
        const auto cost = [&](int from, int to) { return (to - from) * std::log(mean(from, to)); };
        const double whole = cost(first, end);
        const auto search = [&](int from, int to, int spacing) {
            for (int t = std::max(from, first + kShortestSegment);
                 t <= std::min(to, end - kShortestSegment); t += spacing)
                best = std::max(best, {whole - cost(first, t) - cost(t, end), t});
        };
        search(first, end, kCoarseSpacing);
        search(best.second - kCoarseSpacing, best.second + kCoarseSpacing, 1);
        search(end - kCoarseSpacing, end, 1);
        return best;
    }

private:
    std::vector<double> sums_;
};

/*!
 * The borders of stretches of constant power, the frame's ends included. Only those if there are
 * too many.
 */
std::vector<int> find_borders(const Powers& powers, int symbols) {
    std::vector<int> borders{0, symbols};
    for (size_t i = 0; i + 1 < borders.size();) {
        const auto [evidence, border] = powers.best_border(borders[i], borders[i + 1]);
        if (evidence < kStepSignificance)
            ++i;
        else if (borders.size() > kMaxSegments)
            return {0, symbols};
        else
            borders.insert(borders.begin() + static_cast<ptrdiff_t>(i) + 1, border);
    }
    // An early border was placed before the others were known.
    for (size_t i = 1; i + 1 < borders.size();) {
        const auto [evidence, border] = powers.best_border(borders[i - 1], borders[i + 1]);
        if (evidence < kStepSignificance)
            borders.erase(borders.begin() + static_cast<ptrdiff_t>(i));
        else
            borders[i++] = border;
    }
    return borders;
}

struct Segment {
    int first;
    int end;
    double power;
    int pairs = 0;        // of successive known symbols
    double coherence = 0; // between them, whatever the frequency: 1 without noise
    int length() const { return end - first; }
};

void measure_coherence(const Oversampled& frame, const Samples& known, Segment& segment) {
    std::complex<double> turns[2]; // over one symbol, and from pilot to pilot
    double energy = 1e-30;
    for (int t = segment.first; t < segment.end; ++t) {
        const int lag = t < kOpeningSymbols ? 1 : kDataPerPilot + 1;
        if (known[t] == Sample() || t - lag < segment.first || known[t - lag] == Sample() ||
            (lag == 1 && t % kCoarseSpacing != 0))
            continue;
        const Sample now = times(*frame.from(t), std::conj(known[t]));
        const Sample before = times(*frame.from(t - lag), std::conj(known[t - lag]));
        turns[lag == 1 ? 0 : 1] += times(now, std::conj(before));
        energy += (power_of(now) + power_of(before)) / 2;
        ++segment.pairs;
    }
    segment.coherence = (std::abs(turns[0]) + std::abs(turns[1])) / energy;
}

bool is_burst(const Segment& segment, const Segment& neighbour, const Segment& longest) {
    const double needed =
        (segment.pairs < kFewPairs ? kShortBurstCoherence : kBurstCoherence) * longest.coherence;
    return segment.power > neighbour.power &&
           (segment.pairs < kLeastPairs || segment.coherence < needed);
}

bool is_sudden(const Powers& powers, const Segment& before, const Segment& after) {
    const double near = powers.mean(after.first, std::min(after.end, after.first + kNearSymbols)) /
                        powers.mean(std::max(before.first, before.end - kNearSymbols), before.end);
    return std::log(near) / std::log(after.power / before.power) > kSuddenShare;
}

} // namespace

int undo_gain_steps(Oversampled& frame, const Samples& known, const FrameLayout& layout,
                    std::vector<float>& gains) {
    const Powers powers(frame);
    const std::vector<int> borders = find_borders(powers, layout.symbols());
    std::vector<Segment> segments;
    for (size_t i = 0; i + 1 < borders.size(); ++i) {
        segments.push_back({borders[i], borders[i + 1], powers.mean(borders[i], borders[i + 1])});
        measure_coherence(frame, known, segments.back());
    }
    const auto longest =
        std::max_element(segments.begin(), segments.end(), [](const Segment& a, const Segment& b) {
            return a.length() < b.length();
        });

    // Outwards from the longest segment. The samples between symbols have a little less power.
    const double unit_power = longest->power / (1 - 0.05);
    gains.assign(layout.symbols(), static_cast<float>(1 / std::sqrt(unit_power)));
    int steps = 0;
    for (const int direction : {1, -1}) {
        double power = unit_power;
        auto steady = longest;
        for (auto segment = longest;
             segment != (direction > 0 ? segments.end() - 1 : segments.begin());) {
            segment += direction;
            if (!is_burst(*segment, *steady, *longest)) {
                if (direction > 0 ? is_sudden(powers, *steady, *segment)
                                  : is_sudden(powers, *segment, *steady)) {
                    power *= segment->power / steady->power;
                    ++steps;
                }
                steady = segment;
            }
            std::fill_n(&gains[segment->first], segment->length(),
                        static_cast<float>(1 / std::sqrt(power)));
        }
    }
    for (int t = -Oversampled::kPad; t < layout.symbols() + Oversampled::kPad; ++t)
        for (const int half : {0, 1})
            frame.from(t)[half] *= gains[std::clamp(t, 0, layout.symbols() - 1)];
    return steps;
}

} // namespace gr::ssbmd
