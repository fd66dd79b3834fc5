// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/ports.h"

#include <deque>

namespace gr::ssbmd {

/*! The time of a sample, from the tags `rx_time` and `rx_rate` of a radio's source block. */
class SampleClock {
public:
    /*! \param rate in Hz until a tag tells it; 0 if unknown */
    explicit SampleClock(double rate) : rate_(in_range("sample_rate", rate, 0.0, 1e12)) {}

    /*! Takes any tag, in the order of their offsets. */
    void take(const gr::tag_t& tag) {
        if (const auto rate = as_number(tag.value);
            rate && *rate > 0 && pmt::eq(tag.key, rate_key_))
            rate_ = *rate;
        if (!pmt::eq(tag.key, time_key_) || !pmt::is_tuple(tag.value) ||
            pmt::length(tag.value) != 2)
            return;
        const pmt::pmt_t whole = pmt::tuple_ref(tag.value, 0);
        const auto fraction = as_number(pmt::tuple_ref(tag.value, 1));
        if (!fraction ||
            !(pmt::is_uint64(whole) || (pmt::is_integer(whole) && pmt::to_long(whole) >= 0)))
            return;
        if (marks_.size() == kMaxMarks)
            marks_.pop_front();
        marks_.push_back({static_cast<int64_t>(tag.offset), pmt::to_uint64(whole), *fraction});
    }

    /*! Whole and fractional seconds, as in the tag. \p sample must not fall from call to call. */
    std::optional<pmt::pmt_t> time_of(int64_t sample) {
        while (marks_.size() > 1 && marks_[1].sample <= sample)
            marks_.pop_front();
        if (marks_.empty() || rate_ == 0)
            return std::nullopt;
        const Mark& mark = marks_.front();
        const double later = mark.fraction + static_cast<double>(sample - mark.sample) / rate_;
        const double whole = std::floor(later);
        if (!(std::abs(whole) < 1e18) || -whole > static_cast<double>(mark.seconds))
            return std::nullopt;
        return pmt::make_tuple(pmt::from_uint64(mark.seconds + static_cast<int64_t>(whole)),
                               pmt::from_double(later - whole));
    }

    void clear() { marks_.clear(); }

private:
    static constexpr size_t kMaxMarks = 1 << 14;
    struct Mark {
        int64_t sample;
        uint64_t seconds;
        double fraction;
    };

    double rate_;
    std::deque<Mark> marks_;
    pmt::pmt_t time_key_ = pmt::intern("rx_time");
    pmt::pmt_t rate_key_ = pmt::intern("rx_rate");
};

} // namespace gr::ssbmd
