// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ssbmd/amplifier.h>

#include "blocks/ports.h"

#include <mutex>

namespace gr::ssbmd {
namespace {

class AmplifierBlock final : public amplifier {
public:
    explicit AmplifierBlock(Amplifier kernel)
        : gr::sync_block("amplifier", symbol_stream(true), symbol_stream(true)),
          kernel_(std::move(kernel)) {}

    void set_saturation(double saturation) override {
        const std::lock_guard lock(mutex_);
        kernel_ = Amplifier(kernel_.model(), saturation, kernel_.smoothness());
    }

    void set_smoothness(double smoothness) override {
        const std::lock_guard lock(mutex_);
        kernel_ = Amplifier(kernel_.model(), kernel_.saturation(), smoothness);
    }

    int work(int items, gr_vector_const_void_star& input, gr_vector_void_star& output) override {
        const std::lock_guard lock(mutex_);
        kernel_.amplify(static_cast<const gr_complex*>(input[0]), items,
                        static_cast<gr_complex*>(output[0]));
        return items;
    }

private:
    std::mutex mutex_;
    Amplifier kernel_;
};

} // namespace

amplifier::sptr amplifier::make(const std::string& model, double saturation, double smoothness) {
    return gnuradio::make_block_sptr<AmplifierBlock>(Amplifier(model, saturation, smoothness));
}

} // namespace gr::ssbmd
