// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/ldpc_state.h"

#include "support/transpose.h"

#include <algorithm>

namespace gr::ssbmd {

LdpcState::LdpcState(const LdpcCode& code)
    : information_groups(code.k() / kCirculantSize), layers(code.layers()),
      rows(code.n() / kCirculantSize), spare_rows(kMaxCheckDegree),
      parity(static_cast<size_t>(kCirculantSize + kTransposeTile) * (code.layers() + 1)),
      parity_rows(static_cast<size_t>(code.layers() + kTransposeTile) * kPaddedSize),
      extrinsics(code.n()), codeword(code.n()) {
    erased_runs.reserve((code.n() - code.k()) / kMinErasedRun);
    // Parity bit q * j + i is bit j of group i, so layer 0 finds its predecessor one lane back.
    const int q = code.layers();
    for (int i = 0; i < q; ++i)
        layers[i].edges = {
            {information_groups + (i + q - 1) % q, i == 0 ? kCirculantSize - 1 : 0, false},
            {information_groups + i, 0, false}};
    for (int group = 0; group < information_groups; ++group)
        for (const auto [layer, shift] : code.groups()[group])
            layers[layer].edges.push_back(
                {group, shift, layers[layer].edges.back().group == group});

    size_t bytes =
        (rows.size() + spare_rows.size()) * kRowBytes + size_t{kMaxCheckDegree} * kPaddedSize;
    for (const Layer& layer : layers)
        bytes += layer.edges.size() * kPaddedSize;
    memory = hwy::AllocateAligned<int8_t>(bytes);
    std::fill_n(memory.get(), bytes, 0);
    auto allot = [next = memory.get()](size_t count) mutable { return (next += count) - count; };
    for (Row& row : rows)
        row = {allot(kRowBytes), 0};
    for (int8_t*& row : spare_rows)
        row = allot(kRowBytes);
    for (Layer& layer : layers)
        layer.messages = allot(layer.edges.size() * kPaddedSize);
    no_messages = allot(size_t{kMaxCheckDegree} * kPaddedSize);
}

} // namespace gr::ssbmd
