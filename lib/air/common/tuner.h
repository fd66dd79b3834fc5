// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "air/common/front_end.h"
#include "air/common/oscillator.h"
#include "air/common/pulse.h"
#include "support/fifo.h"

namespace gr::ssbmd {

/*!
 * Brings a wide input down to a few samples a symbol, and makes every value finite.
 *
 * A receiver's DC offset and IQ image belong to the centre of its band. If the signal overlaps that
 * centre, the tuner keeps the centre where it is, and each frame is corrected later. Otherwise it
 * removes the image that the mirrored band casts on the signal, and moves the signal to the centre.
 * Up to kMaxUndecimatedSps it only copies. The output does not depend on how the input is cut.
 */
class Tuner {
public:
    static constexpr double kMaxUndecimatedSps = 16;

    /*! \param offset the signal's centre in cycles a sample */
    Tuner(const Pulse& pulse, double offset);

    /*! Output sample i has the time of input sample i * decimation(). */
    int decimation() const { return decimation_; }
    /*! The pulse in the output. */
    const Pulse& pulse() const { return pulse_; }
    /*! The signal's centre in the output, in cycles a symbol. */
    double centre() const { return centre_; }

    /*! Values that are not finite count as 0. */
    void push(const Sample* samples, size_t count, Fifo<Sample>& out);
    /*! The output samples that the input so far has yet to give. */
    int64_t held() const {
        return (static_cast<int64_t>(input_.size()) - low_pass_.lead()) / decimation_;
    }
    /*! At most this many come of pushing \p count samples, and of a flush. */
    size_t most_output(size_t count) const {
        return (input_.size() + count + 2 * block_size()) / decimation_ + 1;
    }
    /*! Brings out what the filter holds, by adding silence. */
    void flush(Fifo<Sample>& out);

private:
    void decimate_blocks(Fifo<Sample>& out);
    void move_to_centre(Sample* block, size_t count);
    size_t block_size() const;

    bool shifts_;
    double centre_;
    int decimation_;
    Pulse pulse_;
    Oscillator oscillator_;
    PolyphaseFilter low_pass_;
    Moments moments_;
    Fifo<Sample> input_;
    size_t prepared_; // the samples at the start of input_ that have been shifted
};

} // namespace gr::ssbmd
