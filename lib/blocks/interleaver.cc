// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ssbmd/interleaver.h>

#include "blocks/frame_block.h"

namespace gr::ssbmd {
namespace {

class InterleaverBlock final : public interleaver, public FrameBlock {
public:
    explicit InterleaverBlock(const Mode& mode)
        : gr::block("interleaver", one_stream(1), one_stream(1)),
          FrameBlock(mode.code().n(), mode.code().n()), mode_(mode) {}

private:
    void process(Frame& frame) override {
        mode_.interleaver().interleave(frame.in<uint8_t>(), frame.out<uint8_t>());
    }

    Mode mode_;
};

template <typename Llr>
class DeinterleaverBlock final : public deinterleaver, public FrameBlock {
public:
    explicit DeinterleaverBlock(const Mode& mode)
        : gr::block("deinterleaver", one_stream(sizeof(Llr)), one_stream(sizeof(Llr))),
          FrameBlock(mode.code().n(), mode.code().n(), Reports::no, llr_batch(sizeof(Llr) == 1)),
          mode_(mode) {}

private:
    void process(Frame& frame) override {
        mode_.interleaver().deinterleave(frame.in<Llr>(), frame.out<Llr>());
    }

    Mode mode_;
};

} // namespace

interleaver::sptr interleaver::make(const Mode& mode) {
    return gnuradio::make_block_sptr<InterleaverBlock>(mode);
}

deinterleaver::sptr deinterleaver::make(const Mode& mode, bool steps) {
    if (steps)
        return gnuradio::make_block_sptr<DeinterleaverBlock<int8_t>>(mode);
    return gnuradio::make_block_sptr<DeinterleaverBlock<float>>(mode);
}

} // namespace gr::ssbmd
