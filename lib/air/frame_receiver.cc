// SPDX-License-Identifier: GPL-3.0-or-later
#include "air/frame_receiver.h"

#include "air/common/mode_advisor.h"
#include "support/require.h"

namespace gr::ssbmd {

FrameReceiver::FrameReceiver(const AirWaveform& waveform, const CodecSettings& settings)
    : settings_(settings), demodulator_(waveform.make_demodulator()) {
    in_range("max_iterations", settings.max_iterations, 1, LdpcDecoder::kMaxIterations);
    settings_.complex = true;
}

void FrameReceiver::receive(const FrameSamples& frame, Reception& reception) {
    const Mode& mode = *reception.mode;
    Codec& codec = codecs_.try_emplace(&mode, mode, settings_).first->second;
    Demodulated& demodulated = reception.demodulated;
    if (!demodulator_->demodulate(frame, codec, demodulated)) {
        reception.outcome = Reception::Outcome::silence;
        reception.mode = nullptr;
        return;
    }
    reception.iterations = reception.passes = 0;
    DecodeStatus status;
    bool good = decode(codec, reception, status);
    while (!good && demodulator_->try_again(status, demodulated))
        good = decode(codec, reception, status);
    if (good) {
        reception.outcome = Reception::Outcome::good;
        sent_.resize(demodulated.symbols.size());
        codec.decoded_symbols(as_floats(sent_.data()));
        demodulator_->assess(sent_, demodulated);
    }
    reception.snr_db = demodulated.channel.snr.effective_db(symbol_entropy(mode));
}

bool FrameReceiver::decode(Codec& codec, Reception& reception, DecodeStatus& status) {
    const Demodulated& in = reception.demodulated;
    bits_.resize(codec.mode().data_bits());
    const float* samples = as_floats(in.symbols.data());
    status = in.noise_variances.empty()
                 ? codec.decode(samples, in.noise_variance, bits_.data())
                 : codec.decode(samples, in.noise_variances.data(), bits_.data());
    reception.iterations += status.iterations;
    ++reception.passes;
    // The CRC has the last word: a frame with only parity bits wrong is good.
    return status.unsatisfied_checks + status.erasures <= kMaxDoubtsForOuterCode &&
           read_payload(codec.mode(), reception.acquisition.header, bits_.data(),
                        reception.payload);
}

} // namespace gr::ssbmd
