// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "air/common/sample.h"
#include "support/fifo.h"

#include <cstdint>
#include <memory>

namespace gr::ssbmd {

/*! The latest samples, by their number in the stream. One thread calls its methods. */
class History {
public:
    /*! It begins with this much silence before sample 0, and with \p buffers ready for use. */
    History(int64_t silence, int buffers) : start_(-silence) {
        constexpr size_t kUsualRoom = 150000; // at 2 samples a symbol
        for (int i = 0; i < buffers; ++i)
            spares_.emplace_back(std::make_shared<Fifo<Sample>>())->reset(kUsualRoom);
        with_room_for(silence).push_zeros(silence);
    }

    int64_t end() const { return start_ + static_cast<int64_t>(samples_->size()); }
    const Sample* at(int64_t sample) const { return samples_->data() + (sample - start_); }
    /*! The same, but they stay put for any thread to read, until this thread resets the pointer. */
    std::shared_ptr<const Sample> lend(int64_t sample) const { return {samples_, at(sample)}; }

    /*! To append up to \p count samples to. */
    Fifo<Sample>& with_room_for(size_t count) {
        constexpr size_t kHeadroom = 3; // so that little of the stream is copied
        if (samples_->room() >= count)
            return *samples_;
        auto spare = std::find_if(spares_.begin(), spares_.end(),
                                  [](const auto& buffer) { return buffer.use_count() == 1; });
        if (spare == spares_.end())
            spare = spares_.insert(spare, std::make_shared<Fifo<Sample>>());
        (*spare)->reset(kHeadroom * samples_->size() + 2 * count);
        (*spare)->push(samples_->data(), samples_->size());
        samples_.swap(*spare);
        return *samples_;
    }

    void drop_before(int64_t sample) {
        samples_->drop(std::max<int64_t>(sample - start_, 0));
        start_ = std::max(start_, sample);
    }

private:
    std::shared_ptr<Fifo<Sample>> samples_ = std::make_shared<Fifo<Sample>>();
    std::vector<std::shared_ptr<Fifo<Sample>>> spares_;
    int64_t start_;
};

} // namespace gr::ssbmd
