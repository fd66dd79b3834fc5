// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <vector>

namespace gr::ssbmd {

/*! A queue in contiguous memory, which stops allocating once it has reached its working size. */
template <typename T>
class Fifo {
public:
    size_t size() const { return end_ - begin_; }
    bool empty() const { return size() == 0; }
    /*! How many items can be appended before any has to move. */
    size_t room() const { return storage_.size() - end_; }
    T* data() { return storage_.data() + begin_; }
    const T* data() const { return storage_.data() + begin_; }

    /*! Appends \p count items of any value. \return the first, to be filled */
    T* extend(size_t count) {
        if (end_ + count > storage_.size()) {
            if (begin_ > 0)
                std::copy_n(data(), size(), storage_.data());
            end_ -= begin_;
            begin_ = 0;
            storage_.resize(std::max(storage_.size(), 2 * (end_ + count)));
        }
        end_ += count;
        return storage_.data() + end_ - count;
    }

    void push(const T* items, size_t count) { std::copy_n(items, count, extend(count)); }
    void push_zeros(size_t count) { std::fill_n(extend(count), count, T{}); }
    void drop(size_t count) { begin_ += count; }
    void clear() { drop(size()); }
    /*! Clears it, and leaves at least this much room(). */
    void reset(size_t count) {
        begin_ = end_ = 0;
        if (storage_.size() < count)
            storage_.resize(count + count / 2);
    }

    /*! Moves up to \p count items to \p out. \return how many */
    size_t pop(T* out, size_t count) {
        count = std::min(count, size());
        std::copy_n(data(), count, out);
        drop(count);
        return count;
    }

private:
    std::vector<T> storage_;
    size_t begin_ = 0;
    size_t end_ = 0;
};

} // namespace gr::ssbmd
