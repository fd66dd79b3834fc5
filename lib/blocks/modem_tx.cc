// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ssbmd/modem_tx.h>
#include <gnuradio/ssbmd/tags.h>

#include "air/modulator.h"
#include "air/outbox.h"
#include "blocks/ports.h"
#include "support/require.h"

#include <atomic>
#include <chrono>
#include <mutex>

namespace gr::ssbmd {
namespace {

class ModemTxBlock final : public modem_tx {
public:
    ModemTxBlock(const Mode& mode, const Pulse& pulse, double level, Transmission transmission,
                 double timeout_ms, int padding, int stream_id)
        : gr::block("modem_tx", gr::io_signature::make(0, 1, 1), symbol_stream(true)),
          transmission_(transmission), timeout_(in_range("timeout_ms", timeout_ms, 0.0, 1e9)),
          padding_(in_range("padding", padding, 0, 1 << 24)),
          outbox_(in_range("stream_id", stream_id, 0, UINT16_MAX)), modulator_(mode, pulse, level) {
        set_tag_propagation_policy(TPP_DONT);
        set_min_output_buffer(0, 1 << 16);
        set_blkd_input_timer_value(static_cast<unsigned>(std::clamp(timeout_ms / 4, 1.0, 50.0)));
        for (const char* port : {"pdus", "mode"})
            message_port_register_in(pmt::intern(port));
        set_msg_handler(pmt::intern("pdus"),
                        [this](const pmt::pmt_t& message) { take_pdu(message_value(message)); });
        set_msg_handler(pmt::intern("mode"),
                        [this](const pmt::pmt_t& message) { take_mode(message_value(message)); });
    }

    void set_mode(const Mode& mode) override {
        const std::lock_guard lock(mutex_);
        modulator_.set_mode(mode);
    }

    Mode mode() const override {
        const std::lock_guard lock(mutex_);
        return modulator_.mode();
    }

    void set_level(double level) override {
        const std::lock_guard lock(mutex_);
        modulator_.set_level(level);
    }

    uint64_t frames_sent() const override { return frames_sent_; }
    uint64_t frames_overflowed() const override { return frames_overflowed_; }
    uint64_t pdus_dropped() const override { return pdus_dropped_; }

    bool check_topology(int /*inputs*/, int /*outputs*/) override {
        forget_buffer_size(*this);
        return true;
    }

    bool start() override {
        if (ended_ && outbox_.empty()) {
            ended_ = false;
            outbox_.begin_again();
        }
        return true;
    }

    void forecast(int /*noutput_items*/, gr_vector_int& required) override {
        const std::lock_guard lock(mutex_);
        if (!required.empty())
            required[0] =
                !samples_.empty() || frame_is_due() || ended_ || input_ends_within(*this, 0) ? 0
                                                                                             : 1;
    }

    int general_work(int noutput_items, gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input, gr_vector_void_star& output) override {
        const std::lock_guard lock(mutex_);
        if (input.empty())
            ended_ = finished(); // the source of the PDUs has ended
        else
            take_stream(static_cast<const uint8_t*>(input[0]), ninput_items[0]);
        if (samples_.empty())
            modulate();
        const size_t count = samples_.pop(static_cast<Sample*>(output[0]), noutput_items);
        for (; !tags_.empty() && tags_.front().offset < nitems_written(0) + count;
             tags_.pop_front())
            add_item_tag(0, tags_.front());
        return count == 0 && ended_ ? WORK_DONE : static_cast<int>(count);
    }

private:
    using Clock = std::chrono::steady_clock;
    static constexpr int kMaxBurstFrames = 16;
    static constexpr size_t kStreamBytes = size_t{kMaxBurstFrames + 1} * 64800 / 8;

    void take_stream(const uint8_t* bytes, int available) {
        const auto count =
            static_cast<int>(std::min<size_t>(available, kStreamBytes - outbox_.stream_bytes()));
        if (outbox_.empty())
            waiting_since_ = Clock::now();
        outbox_.add_stream(bytes, count);
        if (!ended_ && input_ends_within(*this, count)) {
            ended_ = true;
            outbox_.end_stream();
        }
        consume_each(count);
    }

    void take_pdu(const pmt::pmt_t& vector) {
        size_t size = 0;
        const uint8_t* bytes =
            pmt::is_u8vector(vector) ? pmt::u8vector_elements(vector, size) : nullptr;
        const std::string fault =
            !pmt::is_u8vector(vector) ? "it is not a vector of bytes"
            : size > kMaxPacketBytes
                ? text("it has ", size, " bytes; the limit is ", kMaxPacketBytes)
            : outbox_.packet_bytes() + size > kMaxQueuedBytes
                ? text("the queue of ", kMaxQueuedBytes, " bytes is full")
                : "";
        if (!fault.empty()) {
            if (const uint64_t count = ++pdus_dropped_; count < 10 || (count & (count - 1)) == 0)
                d_logger->error("dropped a PDU ({} so far): {}", count, fault);
            return;
        }
        if (outbox_.empty())
            waiting_since_ = Clock::now();
        outbox_.add_packet(bytes, size);
    }

    void take_mode(const pmt::pmt_t& value) {
        try {
            require(pmt::is_symbol(value), "it must be a string");
            const std::string name = pmt::symbol_to_string(value);
            set_mode(name.rfind('{', 0) == 0 ? Mode::from_json(name) : Mode(name));
        } catch (const std::invalid_argument& error) {
            d_logger->error("ignoring a mode message: {}", error.what());
        }
    }

    size_t capacity() const { return air_frame_bytes(modulator_.mode()); }

    bool frame_is_due() const {
        if (outbox_.empty())
            return transmission_ == Transmission::continuous && !ended_;
        return transmission_ == Transmission::continuous || ended_ || outbox_.fills(capacity()) ||
               Clock::now() - waiting_since_ >= timeout_;
    }

    void modulate() {
        const bool bursts = transmission_ == Transmission::bursts;
        for (int frames = 0; frames < (bursts ? kMaxBurstFrames : 1) && frame_is_due(); ++frames) {
            const uint64_t start = nitems_written(0) + samples_.size();
            if (!modulator_.add_frame(outbox_.take(capacity()), samples_)) {
                add_tag(start, tags::kOverflow, pmt::from_long(static_cast<long>(frames_sent_)));
                ++frames_overflowed_;
            }
            ++frames_sent_;
            on_air_ = true;
        }
        if (!samples_.empty())
            waiting_since_ = Clock::now();
        if (on_air_ && (bursts || (outbox_.empty() && !frame_is_due()))) {
            modulator_.add_tail(padding_, samples_);
            on_air_ = false;
            if (bursts)
                tag_burst();
        }
    }

    void tag_burst() {
        add_tag(nitems_written(0), "tx_sob", pmt::PMT_T);
        add_tag(nitems_written(0), tags::kLength,
                pmt::from_long(static_cast<long>(samples_.size())));
        add_tag(nitems_written(0) + samples_.size() - 1, "tx_eob", pmt::PMT_T);
    }

    void add_tag(uint64_t offset, const char* key, const pmt::pmt_t& value) {
        gr::tag_t tag;
        tag.offset = offset;
        tag.key = pmt::intern(key);
        tag.value = value;
        tags_.insert(std::upper_bound(tags_.begin(), tags_.end(), tag, gr::tag_t::offset_compare),
                     tag);
    }

    Transmission transmission_;
    std::chrono::duration<double, std::milli> timeout_;
    int padding_;
    Outbox outbox_;
    mutable std::mutex mutex_; // for the modulator
    Modulator modulator_;
    Fifo<Sample> samples_;
    std::deque<gr::tag_t> tags_;
    Clock::time_point waiting_since_;
    bool on_air_ = false;
    bool ended_ = false;
    std::atomic<uint64_t> frames_sent_{0};
    std::atomic<uint64_t> frames_overflowed_{0};
    std::atomic<uint64_t> pdus_dropped_{0};
};

} // namespace

modem_tx::sptr modem_tx::make(const Mode& mode, int sps, double rolloff, double level,
                              Transmission transmission, double timeout_ms, int padding,
                              int stream_id) {
    return gnuradio::make_block_sptr<ModemTxBlock>(mode, Pulse(sps, rolloff), level, transmission,
                                                   timeout_ms, padding, stream_id);
}

} // namespace gr::ssbmd
