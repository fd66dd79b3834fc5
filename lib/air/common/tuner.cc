// SPDX-License-Identifier: GPL-3.0-or-later
#include "air/common/tuner.h"

#include "air/common/sample_loops.h"

namespace gr::ssbmd {
namespace {

/*! Sums of the squares of larger values could overflow. */
constexpr float kLargestValue = 1e15F;
/*! Room beside the signal for a carrier offset, in symbol rates. */
constexpr double kCarrierRoom = 0.15;
// The low-pass is flat to a quarter of the output rate, and 78 dB down from three quarters on.
constexpr double kPassband = 0.25;
constexpr int kFilterReach = 5; // output samples
constexpr double kKaiserBeta = 7.8;
constexpr int kBlockOutputs = 32;
/*! The IQ imbalance is averaged over this many blocks. */
constexpr double kImbalanceMemory = 4096;

double half_width(const Pulse& pulse) { return (1 + pulse.rolloff) / 2 + kCarrierRoom; }

int decimation_for(const Pulse& pulse, double centre) {
    const double output_sps = (std::abs(centre) + half_width(pulse)) / kPassband;
    return pulse.sps <= Tuner::kMaxUndecimatedSps ? 1 : static_cast<int>(pulse.sps / output_sps);
}

double low_pass(double time) { return windowed_sinc(time, kFilterReach, kKaiserBeta); }

} // namespace

Tuner::Tuner(const Pulse& pulse, double offset)
    : shifts_(std::abs(checked_offset(offset)) * pulse.sps > half_width(pulse) &&
              pulse.sps > kMaxUndecimatedSps),
      centre_(shifts_ ? 0 : offset * pulse.sps), decimation_(decimation_for(pulse, centre_)),
      pulse_(pulse.sps / decimation_, pulse.rolloff), oscillator_(-offset),
      low_pass_(low_pass, kFilterReach, decimation_, 0), prepared_(low_pass_.lead()) {
    input_.push_zeros(prepared_);
}

size_t Tuner::block_size() const { return size_t{kBlockOutputs} * decimation_; }

void Tuner::push(const Sample* samples, size_t count, Fifo<Sample>& out) {
    copy_within(samples, kLargestValue, count, (decimation_ == 1 ? out : input_).extend(count));
    if (decimation_ > 1)
        decimate_blocks(out);
}

void Tuner::flush(Fifo<Sample>& out) {
    if (decimation_ == 1)
        return;
    input_.push_zeros(2 * block_size());
    decimate_blocks(out);
}

void Tuner::decimate_blocks(Fifo<Sample>& out) {
    const size_t span = 2 * (static_cast<size_t>(low_pass_.lead()) + 1);
    while (input_.size() >= prepared_ + block_size()) {
        if (shifts_)
            move_to_centre(input_.data() + prepared_, block_size());
        prepared_ += block_size();
        const size_t count = (prepared_ - span) / decimation_ + 1;
        low_pass_.apply(input_.data(), low_pass_.lead(), decimation_, static_cast<int>(count),
                        out.extend(count));
        input_.drop(count * decimation_);
        prepared_ -= count * decimation_;
    }
}

void Tuner::move_to_centre(Sample* block, size_t count) {
    moments_.fade(1 - 1 / kImbalanceMemory);
    moments_.add_centred(block, count);
    // A wrong estimate does no harm here: it only adds a trace of the mirrored band.
    const Sample image = moments_.image(kImbalanceMemory * static_cast<double>(count));
    oscillator_.mix(block, without_image(image, 0, 1, 1), count, block);
}

} // namespace gr::ssbmd
