// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/wide_decoder.h"

#include <algorithm>
#include <functional>

namespace gr::ssbmd {
namespace {

/*! group[(j + shift) mod 360] += row[j] */
void add_rotated(const WideRow& row, int shift, int16_t* group) {
    std::transform(group + shift, group + kCirculantSize, row.data(), group + shift, std::plus<>());
    std::transform(group, group + shift, row.data() + kCirculantSize - shift, group, std::plus<>());
}

} // namespace

WideDecoder::WideDecoder(const LdpcState& state) : posteriors_(state.rows.size() * kCirculantSize) {
    std::vector<int> degrees(state.rows.size());
    for (const Layer& layer : state.layers) {
        edges_ += layer.edges.size();
        for (const LayerEdge& edge : layer.edges)
            ++degrees[edge.group];
    }
    for (const int degree : degrees)
        message_limits_.push_back(max_wide_message(degree));
    messages_ = hwy::AllocateAligned<WideRow>(edges_);
}

void WideDecoder::start(const LdpcState& state) {
    auto posterior = posteriors_.begin();
    for (const Row& row : state.rows)
        posterior = std::transform(row.data, row.data + kCirculantSize, posterior,
                                   [](int8_t soft_bit) { return soft_bit * kWideScale; });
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
        std::transform(posterior, posterior + kCirculantSize, row.data, [](int16_t llr) {
            return std::clamp<int16_t>(llr, -kMaxSoftBit, kMaxSoftBit);
        });
        posterior += kCirculantSize;
    }
}

void WideDecoder::sum_check_to_var(LdpcState& state) const {
    std::fill(state.extrinsics.begin(), state.extrinsics.end(), 0);
    const WideRow* messages = messages_.get();
    for (const Layer& layer : state.layers)
        for (const LayerEdge& edge : layer.edges)
            add_rotated(*messages++, edge.shift,
                        &state.extrinsics[size_t{kCirculantSize} * edge.group]);
    for (int16_t& sum : state.extrinsics) // rounded half away from 0
        sum = static_cast<int16_t>((sum + (sum < 0 ? -kWideScale : kWideScale) / 2) / kWideScale);
}

void WideDecoder::update(const Layer& layer, bool is_first, WideRow* messages) {
    const auto degree = static_cast<int>(layer.edges.size());
    const auto group_of = [&](int e) {
        return &posteriors_[size_t{kCirculantSize} * layer.edges[e].group];
    };
    std::array<int16_t, kMaxCheckDegree> limits{};
    for (int e = 0; e < degree; ++e) {
        std::rotate_copy(group_of(e), group_of(e) + layer.edges[e].shift,
                         group_of(e) + kCirculantSize, rows_[e].data());
        limits[e] = message_limits_[layer.edges[e].group];
    }
    if (is_first) // the first check has no preceding parity bit
        rows_[0][0] = kMaxWideMessage;
    update_wide_checks(rows_.data(), messages, limits.data(), degree);
    if (is_first)
        rows_[0][0] = messages[0][0] = 0;
    for (int e = 0; e < degree; ++e)
        add_rotated(rows_[e], layer.edges[e].shift, group_of(e));
}

} // namespace gr::ssbmd
