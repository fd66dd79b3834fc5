// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ssbmd/kernels/ldpc_decoder.h>

#include <hwy/aligned_allocator.h>

#include <vector>

namespace gr::ssbmd {

constexpr int kCirculantSize = LdpcCode::kCirculantSize;
/*! 360 rounded up to whole vectors. The extra lanes repeat the work of the first ones. */
constexpr int kPaddedSize = 384;
/*! Room for a load of 64 bytes from any lane. Seven cache lines spread the rows well. */
constexpr int kRowBytes = 448;
constexpr int kMaxCheckDegree = LdpcCode::kMaxCheckDegree;

/*!
 * The posteriors of one group of 360 bits: data[j] belongs to bit (j + rotation) mod 360.
 *
 * A layer reads a group at whatever rotation it finds and writes it to a spare row in its own
 * rotation. So every store is aligned, and goes to a row that is still in the L1 cache.
 */
struct Row {
    int8_t* data;
    int rotation;
};

/*! Lane j of a layer checks bit (j + shift) mod 360 of a group. */
struct LayerEdge {
    int group;
    int shift;
    bool repeated; //!< an earlier edge of the layer has the same group
};

struct Layer {
    /*! Edge 0 leads to the preceding parity bit and edge 1 to its own. */
    std::vector<LayerEdge> edges;
    int8_t* messages = nullptr;
};

/*! Parity bits from \p begin up to \p end; see ErasedParity. */
struct ParityRun {
    int begin;
    int end;
};
/*! Belief propagation closes shorter runs by itself, well within the usual 50 iterations. */
constexpr int kMinErasedRun = 64;

/*! Where the check-to-variable messages of the last frame are. */
enum class Messages { none, in_layers, in_wide_decoder };

/*! The graph in the decoder's order, and the memory that it works on. */
struct LdpcState {
    explicit LdpcState(const LdpcCode& code);

    int information_groups;
    std::vector<Layer> layers;
    std::vector<Row> rows;
    std::vector<int8_t*> spare_rows;
    const int8_t* no_messages = nullptr; //!< zeros, which save clearing the messages
    hwy::AlignedFreeUniquePtr<int8_t[]> memory;
    std::vector<uint8_t> parity;      //!< the parity bits' soft bits in codeword order
    std::vector<uint8_t> parity_rows; //!< the same by group
    Messages messages = Messages::none;
    bool is_codeword = false;        //!< whether the decisions satisfy every check
    std::vector<int16_t> extrinsics; //!< by group, not rotated
    std::vector<ParityRun> erased_runs;
    std::vector<uint8_t> codeword; //!< what the decisions encode to
};

} // namespace gr::ssbmd
