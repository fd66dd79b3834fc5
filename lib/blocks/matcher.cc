// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ssbmd/matcher.h>

#include "blocks/frame_block.h"
#include "link/frame_matcher.h"
#include "support/bits.h"
#include "support/require.h"

namespace gr::ssbmd {
namespace {

class MatcherBlock final : public matcher, public FrameBlock {
public:
    explicit MatcherBlock(const Mode& mode)
        : gr::block("matcher", one_stream(1), one_stream(1)),
          FrameBlock(mode.data_bits(), mode.message_bits()), kernel_(mode) {}

private:
    void process(Frame& frame) override {
        if (!kernel_.match(frame.in<uint8_t>(), frame.out<uint8_t>()))
            frame.mark_overflow();
    }

    FrameMatcher kernel_;
};

class DematcherBlock final : public dematcher, public FrameBlock {
public:
    DematcherBlock(const Mode& mode, bool packed)
        : gr::block("dematcher", one_stream(1), one_stream(1)),
          FrameBlock(mode.message_bits(), mode.data_bits() / (packed ? 8 : 1), Reports::yes),
          kernel_(mode), unpacked_(packed ? mode.data_bits() : 0) {
        require(unpacked_.size() % 8 == 0, "a frame has ", mode.data_bits(),
                " bits, so it cannot be packed by itself");
        message_port_register_out(stats_port_);
    }

private:
    void process(Frame& frame) override {
        uint8_t* bits = unpacked_.empty() ? frame.out<uint8_t>() : unpacked_.data();
        const bool ok = kernel_.dematch(frame.in<uint8_t>(), bits) && frame.report.ok();
        pack_bits(bits, unpacked_.size(), frame.out<uint8_t>());
        ++(ok ? frames_ok_ : frames_failed_);
        Dictionary stats = frame.report.set("ok", ok);
        message_port_pub(
            stats_port_,
            stats.set("frames_ok", frames_ok_).set("frames_failed", frames_failed_).pmt());
    }

    FrameMatcher kernel_;
    std::vector<uint8_t> unpacked_;
    pmt::pmt_t stats_port_ = pmt::intern("stats");
    uint64_t frames_ok_ = 0;
    uint64_t frames_failed_ = 0;
};

} // namespace

matcher::sptr matcher::make(const Mode& mode) {
    refuse_coset_mode(mode, "matcher");
    return gnuradio::make_block_sptr<MatcherBlock>(mode);
}

dematcher::sptr dematcher::make(const Mode& mode, bool packed) {
    refuse_coset_mode(mode, "dematcher");
    return gnuradio::make_block_sptr<DematcherBlock>(mode, packed);
}

} // namespace gr::ssbmd
