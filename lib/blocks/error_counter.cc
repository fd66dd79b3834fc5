// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ssbmd/error_counter.h>

#include "blocks/ports.h"
#include "link/error_tally.h"
#include "support/require.h"

#include <mutex>

namespace gr::ssbmd {
namespace {

class ErrorCounterBlock final : public error_counter {
public:
    ErrorCounterBlock(const Mode& mode, bool packed, int window)
        : gr::block("error_counter", gr::io_signature::make(2, 2, 1),
                    gr::io_signature::make(0, 2, sizeof(float))),
          width_(packed ? 8 : 1), tally_(mode.data_bits(), in_range("window", window, 0, 1000000)) {
        set_tag_propagation_policy(TPP_DONT);
        message_port_register_out(stats_port_);
    }

    uint64_t frames() const override { return total().frames; }
    uint64_t frame_errors() const override { return total().frame_errors; }
    uint64_t bits() const override { return total().bits; }
    uint64_t bit_errors() const override { return total().bit_errors; }

    void reset() override {
        const std::lock_guard lock(mutex_);
        tally_.reset();
    }

    bool start() override {
        const std::lock_guard lock(mutex_);
        tally_.align();
        return true;
    }

    void forecast(int /*noutput_items*/, gr_vector_int& required) override { required = {1, 1}; }

    int general_work(int noutput_items, gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input, gr_vector_void_star& output) override {
        const auto* sent = static_cast<const uint8_t*>(input[0]);
        const auto* received = static_cast<const uint8_t*>(input[1]);
        const int available = std::min(ninput_items[0], ninput_items[1]);
        const std::lock_guard lock(mutex_);
        int used = 0;
        int produced = 0;
        for (; used < available && produced < noutput_items; ++used)
            if (tally_.add(sent[used] ^ received[used], width_))
                report(output, produced++);
        consume_each(used);
        return produced;
    }

private:
    ErrorTally::Counts total() const {
        const std::lock_guard lock(mutex_);
        return tally_.total();
    }

    void report(gr_vector_void_star& output, int position) {
        const ErrorTally::Counts& recent = tally_.recent();
        const double rates[] = {
            static_cast<double>(recent.frame_errors) / static_cast<double>(recent.frames),
            static_cast<double>(recent.bit_errors) / static_cast<double>(recent.bits)};
        for (size_t i = 0; i < output.size(); ++i)
            static_cast<float*>(output[i])[position] = static_cast<float>(rates[i]);
        const ErrorTally::Counts all = tally_.total();
        Dictionary stats;
        stats.set("frame_error_rate", rates[0]).set("bit_error_rate", rates[1]);
        stats.set("frames", all.frames).set("frame_errors", all.frame_errors);
        message_port_pub(stats_port_,
                         stats.set("bits", all.bits).set("bit_errors", all.bit_errors).pmt());
    }

    int width_;
    mutable std::mutex mutex_;
    ErrorTally tally_;
    pmt::pmt_t stats_port_ = pmt::intern("stats");
};

} // namespace

error_counter::sptr error_counter::make(const Mode& mode, bool packed, int window) {
    return gnuradio::make_block_sptr<ErrorCounterBlock>(mode, packed, window);
}

} // namespace gr::ssbmd
