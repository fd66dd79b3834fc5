// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/wide_decoder.h"

#include <algorithm>
#include <functional>

namespace gr::ssbmd {

WideDecoder::WideDecoder(const LdpcState& state) : posteriors_(state.rows.size() * kLanes) {
    for (const Layer& layer : state.layers)
        edges_ += layer.edges.size();
    messages_ = hwy::AllocateAligned<WideRow>(edges_);
}

void WideDecoder::start(const LdpcState& state) {
    auto posterior = posteriors_.begin();
    for (const Row& row : state.rows)
        posterior = std::transform(row.data, row.data + kLanes, posterior,
                                   [](int8_t steps) { return steps * kWideFineness; });
    std::fill_n(messages_.get(), edges_, WideRow{});
}

void WideDecoder::iterate(LdpcState& state) {
    WideRow* messages = messages_.get();
    for (const Layer& layer : state.layers) {
        update(layer, &layer == state.layers.data(), messages);
        messages += layer.edges.size();
    }
    const int16_t* posterior = posteriors_.data();
    for (const Row& row : state.rows) {
        std::transform(posterior, posterior + kLanes, row.data,
                       [](int16_t llr) { return std::clamp<int16_t>(llr, -127, 127); });
        posterior += kLanes;
    }
}

void WideDecoder::update(const Layer& layer, bool is_first, WideRow* messages) {
    const auto degree = static_cast<int>(layer.edges.size());
    const auto group_of = [&](int e) {
        return &posteriors_[size_t{kLanes} * layer.edges[e].group];
    };
    for (int e = 0; e < degree; ++e)
        std::rotate_copy(group_of(e), group_of(e) + layer.edges[e].shift, group_of(e) + kLanes,
                         rows_[e].data());
    if (is_first) // the first check has no preceding parity bit
        rows_[0][0] = kMaxWideMessage;
    update_wide_checks(rows_.data(), messages, degree);
    if (is_first)
        rows_[0][0] = messages[0][0] = 0;
    for (int e = 0; e < degree; ++e) {
        int16_t* group = group_of(e);
        const int shift = layer.edges[e].shift;
        const int16_t* change = rows_[e].data();
        std::transform(group + shift, group + kLanes, change, group + shift, std::plus<>());
        std::transform(group, group + shift, change + kLanes - shift, group, std::plus<>());
    }
}

} // namespace gr::ssbmd
