// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ssbmd/codec.h>
#include <gnuradio/ssbmd/kernels/noise_estimator.h>
#include <gnuradio/ssbmd/kernels/step_demapper.h>

#include "link/frame_encoder.h"

namespace gr::ssbmd {

struct Codec::Chain {
    Chain(const Mode& mode, const CodecSettings& settings)
        : encoder(mode, settings.complex),
          estimator(encoder.constellation(), settings.quantizer_bits),
          demapper(encoder.constellation(), settings.quantizer_bits),
          decoder(mode, {settings.max_iterations, LlrSign::positive_is_zero, settings.give_up}),
          label_llrs(mode.code().n()), codeword_llrs(label_llrs.size()) {}

    FrameEncoder encoder;
    NoiseEstimator estimator;
    StepDemapper demapper;
    FrameDecoder decoder;
    std::vector<int8_t> label_llrs;
    std::vector<int8_t> codeword_llrs;
};

Codec::Codec(const Mode& mode, const CodecSettings& settings)
    : chain_(std::make_unique<Chain>(mode, settings)) {}
Codec::Codec(Codec&&) noexcept = default;
Codec& Codec::operator=(Codec&&) noexcept = default;
Codec::~Codec() = default;

const Mode& Codec::mode() const { return chain_->encoder.mode(); }

bool Codec::encode(const uint8_t* bits, float* symbols) {
    return chain_->encoder.encode(bits, symbols);
}

DecodeStatus Codec::decode(const float* samples, double noise_variance, uint8_t* bits) {
    Chain& c = *chain_;
    c.demapper.demap(samples, mode().symbols(), noise_variance, c.label_llrs.data());
    mode().interleaver().deinterleave(c.label_llrs.data(), c.codeword_llrs.data());
    DecodeStatus status = c.decoder.decode(c.codeword_llrs.data());
    status.ok = c.encoder.matcher().dematch(c.decoder.message(), bits) && status.ok;
    return status;
}

double Codec::estimate_noise(const float* samples) {
    return chain_->estimator.estimate(samples, mode().symbols());
}

void Codec::reset_noise_estimate() { chain_->estimator.reset(); }

} // namespace gr::ssbmd
