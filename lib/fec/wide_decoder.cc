// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/wide_decoder.h"

#include <algorithm>
#include <array>

namespace gr::ssbmd {
namespace {

using Lanes = std::array<int16_t, kLanes>;

constexpr int kFineness = 4; // makes 24 steps a nat
/*! 45 nats. No bit has more than 24 checks, so its posterior cannot overflow. */
constexpr int16_t kMaxMessage = 1080;

/*! ln(1 + exp(-x)) as a parabola, right to a step and a half. */
inline int16_t correction(int16_t x) {
    const int16_t left = std::max<int16_t>(static_cast<int16_t>(90 - x), 0);
    return static_cast<int16_t>(static_cast<int16_t>(left * left + 256) >> 9);
}

/*! The box-plus of two magnitudes of up to kMaxMessage. */
inline int16_t box_plus(int16_t a, int16_t b) {
    const int16_t low = std::min(a, b);
    const auto difference = static_cast<int16_t>(std::max(a, b) - low);
    const auto sum = static_cast<int16_t>(a + b);
    return std::max<int16_t>(static_cast<int16_t>(low - correction(difference) + correction(sum)),
                             0);
}

inline int16_t magnitude(int16_t llr) {
    return std::min(std::max(llr, static_cast<int16_t>(-llr)), kMaxMessage);
}

} // namespace

WideDecoder::WideDecoder(const LdpcState& state) : posteriors_(state.rows.size() * kLanes) {
    for (const Layer& layer : state.layers)
        edges_ += layer.edges.size() * kLanes;
    messages_ = hwy::AllocateAligned<int16_t>(edges_);
}

void WideDecoder::start(const LdpcState& state) {
    auto posterior = posteriors_.begin();
    for (const Row& row : state.rows)
        posterior = std::transform(row.data, row.data + kLanes, posterior,
                                   [](int8_t steps) { return steps * kFineness; });
    std::fill_n(messages_.get(), edges_, 0);
}

void WideDecoder::iterate(LdpcState& state) {
    int16_t* messages = messages_.get();
    for (const Layer& layer : state.layers) {
        update(layer, &layer == state.layers.data(), messages);
        messages += layer.edges.size() * kLanes;
    }
    const int16_t* posterior = posteriors_.data();
    for (const Row& row : state.rows) {
        std::transform(posterior, posterior + kLanes, row.data,
                       [](int16_t llr) { return std::clamp<int16_t>(llr, -127, 127); });
        posterior += kLanes;
    }
}

void WideDecoder::update(const Layer& layer, bool is_first, int16_t* messages) {
    const size_t degree = layer.edges.size();
    const auto group_of = [&](size_t e) {
        return &posteriors_[size_t{kLanes} * layer.edges[e].group];
    };
    std::array<Lanes, kMaxCheckDegree> inputs;
    std::array<Lanes, kMaxCheckDegree> earlier; // the box-plus of the inputs before each edge
    Lanes running;
    Lanes signs{};

    running.fill(kMaxMessage);
    for (size_t e = 0; e < degree; ++e) {
        Lanes& input = inputs[e];
        const int16_t* group = group_of(e);
        std::rotate_copy(group, group + layer.edges[e].shift, group + kLanes, input.begin());
        if (is_first && e == 0) // the first check has no preceding parity bit
            input[0] = kMaxMessage;
        earlier[e] = running;
        for (size_t j = 0; j < kLanes; ++j) {
            input[j] = static_cast<int16_t>(input[j] - messages[e * kLanes + j]);
            signs[j] = static_cast<int16_t>(signs[j] ^ input[j]);
            running[j] = box_plus(running[j], magnitude(input[j]));
        }
    }

    running.fill(kMaxMessage);
    for (size_t e = degree; e-- > 0;) {
        int16_t* message = messages + e * kLanes;
        Lanes change;
        for (size_t j = 0; j < kLanes; ++j) {
            const int16_t size = box_plus(earlier[e][j], running[j]);
            const auto reply = static_cast<int16_t>((signs[j] ^ inputs[e][j]) < 0 ? -size : size);
            // Going only three quarters of the way calms the oscillation in a trapping set.
            change[j] = static_cast<int16_t>(reply - message[j]);
            change[j] = static_cast<int16_t>(change[j] - change[j] / 4);
            running[j] = box_plus(running[j], magnitude(inputs[e][j]));
        }
        if (is_first && e == 0)
            change[0] = 0;
        std::transform(change.begin(), change.end(), message, message, std::plus<>());
        Lanes turned;
        std::rotate_copy(change.begin(), change.end() - layer.edges[e].shift, change.end(),
                         turned.begin());
        std::transform(turned.begin(), turned.end(), group_of(e), group_of(e), std::plus<>());
    }
}

} // namespace gr::ssbmd
