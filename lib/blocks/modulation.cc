// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ssbmd/kernels/noise_estimator.h>
#include <gnuradio/ssbmd/kernels/soft_bit_demapper.h>
#include <gnuradio/ssbmd/modulation.h>
#include <gnuradio/ssbmd/tags.h>

#include "blocks/frame_block.h"
#include "link/erasures.h"
#include "link/frame_aligner.h"
#include "modulation/effective_variance.h"
#include "support/decibel.h"
#include "support/require.h"

#include <atomic>
#include <cstring>

namespace gr::ssbmd {
namespace {

class MapperBlock final : public ask_mapper, public FrameBlock {
public:
    MapperBlock(const Mode& mode, bool complex)
        : gr::block("ask_mapper", one_stream(1), symbol_stream(complex)),
          FrameBlock(mode.code().n(), mode.symbols() / floats_per_item(complex)),
          constellation_(mode.constellation(complex)), symbols_(mode.symbols()) {}

private:
    void process(Frame& frame) override {
        constellation_.map(frame.in<uint8_t>(), symbols_, frame.out<float>());
        const FrameAligner::Signs signs = FrameAligner::signs_of(frame.out<float>());
        Dictionary start;
        start.set("index", frame.index)
            .set("signs",
                 pmt::init_u8vector(sizeof signs, reinterpret_cast<const uint8_t*>(signs.data())));
        frame.mark(tags::kFrameStart, start.pmt());
    }

    Constellation constellation_;
    int symbols_;
};

class QuantizerBlock final : public quantizer {
public:
    QuantizerBlock(const Mode& mode, int bits, bool complex)
        : gr::sync_block("quantizer", symbol_stream(complex), symbol_stream(complex)),
          kernel_(mode.constellation(complex), bits), floats_per_item_(floats_per_item(complex)) {}

    int work(int items, gr_vector_const_void_star& input, gr_vector_void_star& output) override {
        kernel_.quantize(static_cast<const float*>(input[0]), items * floats_per_item_,
                         static_cast<float*>(output[0]));
        return items;
    }

private:
    Quantizer kernel_;
    int floats_per_item_;
};

class DemapperBlock final : public soft_demapper, public FrameBlock {
public:
    DemapperBlock(const Mode& mode, double noise_variance, bool complex,
                  const SoftDemapperSettings& settings, bool soft_bits)
        : gr::block("soft_demapper", symbol_and_variance_streams(complex),
                    llr_stream(soft_bits, settings.llr_sign)),
          FrameBlock(mode.symbols() / floats_per_item(complex), mode.code().n(), Reports::yes,
                     llr_batch(soft_bits)),
          mode_(mode), kernel_(mode.constellation(complex), settings),
          estimator_(kernel_.constellation(), settings.quantizer_bits), symbols_(mode.symbols()),
          floats_per_item_(floats_per_item(complex)), aligner_(symbols_, floats_per_item_) {
        if (soft_bits)
            soft_bit_kernel_.emplace(kernel_.constellation(), settings.quantizer_bits);
        set_noise_variance(noise_variance);
        message_port_register_in(variance_key_);
        set_msg_handler(variance_key_, [this](const pmt::pmt_t& message) {
            take_variance(message_value(message));
        });
    }

    bool start() override {
        aligner_.clear();
        return FrameBlock::start();
    }

    void set_noise_variance(double noise_variance) override {
        require(allowed(noise_variance), "noise_variance is ", noise_variance,
                "; it must be positive and finite, or 0 to estimate it");
        noise_variance_ = noise_variance;
    }

private:
    static bool allowed(double variance) { return variance >= 0 && std::isfinite(variance); }

    void take_variance(const pmt::pmt_t& value) {
        if (const auto number = as_number(value); number && allowed(*number))
            noise_variance_ = *number;
        else
            d_logger->warn("ignoring the noise variance {}: it must be a number, 0 or more",
                           pmt::write_string(value));
    }

    /*! \return whether \p tag announces a frame */
    bool take_frame_start(const gr::tag_t& tag) {
        if (!pmt::eq(tag.key, start_key_))
            return false;
        const pmt::pmt_t index = entry_of(tag.value, "index");
        const pmt::pmt_t bytes = entry_of(tag.value, "signs");
        FrameAligner::Signs signs{};
        if (pmt::is_integer(index) && pmt::is_u8vector(bytes) &&
            pmt::length(bytes) == sizeof signs) {
            std::memcpy(signs.data(), pmt::blob_data(bytes), sizeof signs);
            aligner_.announce(pmt::to_long(index), signs);
        }
        return true;
    }

    Slip find_slip(Frame& frame) override {
        frame.tags.erase(
            std::remove_if(frame.tags.begin(), frame.tags.end(),
                           [this](const gr::tag_t& tag) { return take_frame_start(tag); }),
            frame.tags.end());
        const FrameAligner::Slip slip = aligner_.check(frame.in<float>());
        return {slip.symbols / floats_per_item_, slip.extra};
    }

    void process(Frame& frame) override {
        for (const gr::tag_t& tag : frame.tags)
            if (pmt::eq(tag.key, variance_key_))
                take_variance(tag.value);
        const double variance =
            frame.variances != nullptr ? demap_per_symbol(frame) : demap_per_frame(frame);
        frame.report = Dictionary().set("index", frame.index).set("snr_db", -to_db(variance));
    }

    /*! \return the variance used */
    double demap_per_frame(const Frame& frame) {
        double variance = noise_variance_;
        if (variance == 0)
            variance = estimator_.estimate(frame.in<float>(), symbols_);
        demap(frame, variance);
        return variance;
    }

    /*! \return the effective variance */
    double demap_per_symbol(const Frame& frame) {
        const float* variances = frame.variances;
        if (floats_per_item_ == 2) { // I and Q share one
            real_variances_.resize(symbols_);
            for (int i = 0; i < symbols_; ++i)
                real_variances_[i] = variances[i / 2];
            variances = real_variances_.data();
        }
        if (!is_mostly_erased(mode_, frame.in<float>(), variances))
            demap(frame, variances);
        else if (soft_bit_kernel_)
            std::fill_n(frame.out<int8_t>(), mode_.code().n(), 0);
        else
            std::fill_n(frame.out<float>(), mode_.code().n(), 0);
        return effective_variance(kernel_.constellation(), frame.in<float>(), variances, symbols_);
    }

    template <typename Variance>
    void demap(const Frame& frame, Variance variance) {
        if (soft_bit_kernel_)
            soft_bit_kernel_->demap(frame.in<float>(), symbols_, variance, frame.out<int8_t>());
        else
            kernel_.demap(frame.in<float>(), symbols_, variance, frame.out<float>());
    }

    Mode mode_;
    SoftDemapper kernel_;
    NoiseEstimator estimator_;
    int symbols_;
    int floats_per_item_;
    FrameAligner aligner_;
    std::optional<SoftBitDemapper> soft_bit_kernel_;
    std::vector<float> real_variances_;
    std::atomic<double> noise_variance_{0};
    pmt::pmt_t start_key_ = pmt::intern(tags::kFrameStart);
    pmt::pmt_t variance_key_ = pmt::intern(tags::kNoiseVariance);
};

} // namespace

ask_mapper::sptr ask_mapper::make(const Mode& mode, bool complex) {
    return gnuradio::make_block_sptr<MapperBlock>(mode, complex);
}

quantizer::sptr quantizer::make(const Mode& mode, int bits, bool complex) {
    return gnuradio::make_block_sptr<QuantizerBlock>(mode, bits, complex);
}

soft_demapper::sptr soft_demapper::make(const Mode& mode, double noise_variance, int quantizer_bits,
                                        bool complex, LlrSign llr_sign, bool steps) {
    return gnuradio::make_block_sptr<DemapperBlock>(
        mode, noise_variance, complex, SoftDemapperSettings{quantizer_bits, llr_sign}, steps);
}

} // namespace gr::ssbmd
