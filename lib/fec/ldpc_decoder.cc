// SPDX-License-Identifier: GPL-3.0-or-later
//
// The decoder's schedule: which layer is updated when, and when to stop.

#include "fec/erased_parity.h"
#include "fec/ldpc_loops.h"
#include "fec/wide_decoder.h"
#include "support/require.h"
#include "support/transpose.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <utility>

namespace gr::ssbmd {
namespace {

/*! So few erasures, posteriors of 0, cannot hide a second codeword. */
constexpr int kMaxErasures = 7;

/*! The leak of Update::fast costs frames from about the 14th iteration on. */
constexpr int kFastIterations = 10;

Update update_after(int iterations) {
    if (iterations == 0)
        return Update::first;
    return iterations < kFastIterations ? Update::fast : Update::exact;
}

/*!
 * Tells a hopeless frame from a slow one by w(i), the syndrome's weight after i iterations.
 *
 * A frame has stalled if w(i) > (1 - p) w(i/2) + sqrt(w(i/2)), for a least progress p. The root is
 * one standard deviation of a Poisson count. Near its threshold, a code that comes close to
 * capacity may stall and still converge, but by then it has come some way down from w(1). So such a
 * frame is hopeless only at its second stall.
 */
class Progress {
public:
    static bool is_checkpoint(int iterations) {
        return iterations == 1 || (iterations >= 4 && (iterations & (iterations - 1)) == 0);
    }

    /*! To be called at each checkpoint. */
    bool is_hopeless(int iterations, int weight) {
        if (iterations == 1) {
            first_weight_ = weight;
            return false;
        }
        const double least_progress = iterations == 8 ? 0.08 : 0.03;
        const int earlier = std::exchange(weight_, weight);
        if (weight <= kMaxDoubtsForOuterCode ||
            weight <= (1 - least_progress) * earlier + std::sqrt(earlier))
            return false;
        return ++stalls_ == 2 || weight > kPromisingShare * first_weight_;
    }

private:
    static constexpr double kPromisingShare = 0.8;

    int first_weight_ = 0;
    int weight_ = INT32_MAX;
    int stalls_ = 0;
};

/*! What separates the posteriors from a codeword. */
struct Defects {
    int unsatisfied_checks;
    int erasures;

    int total() const { return unsatisfied_checks + erasures; }
};

/*! The decoding of one frame. */
class Schedule {
public:
    Schedule(const LdpcCode& code, LdpcState& state, WideDecoder& wide,
             const LdpcDecoderSettings& settings, uint8_t* bits)
        : code_(code), state_(state), wide_(wide), settings_(settings), loops_(ldpc_loops()),
          bits_(bits), layers_(static_cast<int>(state.layers.size())) {}

    /*! \param convert writes (first, count, soft_bits): that part of the codeword, in soft bits */
    template <typename Convert>
    DecodeStatus decode(const Convert& convert) {
        state_.is_codeword = false;
        load(convert);
        const ErasedParity erased(state_);
        run(erased);
        state_.messages = status_.iterations > 0 ? Messages::in_layers : Messages::none;
        if (!status_.ok && is_trapped()) {
            load(convert);
            run_wide(erased);
            state_.messages = Messages::in_wide_decoder;
        }
        if (status_.ok) {
            store_decisions();
        } else {
            keep_if_best();
            status_.unsatisfied_checks = best_.unsatisfied_checks;
            status_.erasures = best_.erasures;
            status_.doubts = best_.total();
        }
        return status_;
    }

private:
    template <typename Convert>
    void load(const Convert& convert) {
        const int groups = state_.information_groups;
        for (int group = 0; group < groups; ++group)
            convert(group * kCirculantSize, kCirculantSize, state_.rows[group].data);
        convert(groups * kCirculantSize, layers_ * kCirculantSize,
                reinterpret_cast<int8_t*>(state_.parity.data()));
        transpose(state_.parity.data(), layers_, kCirculantSize, layers_, state_.parity_rows.data(),
                  kPaddedSize);
        for (size_t i = 0; i < state_.layers.size(); ++i)
            std::memcpy(state_.rows[groups + i].data, &state_.parity_rows[i * kPaddedSize],
                        kCirculantSize);
        wrap_rows();
    }

    void wrap_rows() {
        for (Row& row : state_.rows) {
            row.rotation = 0;
            loops_.wrap_row(row.data);
        }
    }

    void run(const ErasedParity& erased) {
        Progress progress;
        for (int& done = status_.iterations;; ++done) {
            const int sample = sampled_weight();
            status_.ok = (sample == 0 && is_codeword()) || is_codeword_but_for(erased);
            if (status_.ok || done == settings_.max_iterations)
                return;
            near_iterations_ += sample <= kNearCodewordWeight || near_iterations_ > 0 ? 1 : 0;
            if (near_iterations_ > kUsualNearIterations) {
                keep_if_best();
                if (is_trapped())
                    return;
            } else if (settings_.give_up && Progress::is_checkpoint(done) &&
                       progress.is_hopeless(done, syndrome_weight())) {
                return;
            }
            // Near the end most layers are satisfied, and a look costs a tenth of an update. Every
            // third pass is still a full one: a satisfied layer may hold what the others need.
            iterate(update_after(done),
                    done > 0 && sample <= kSkipLayersWeight && ++skipping_iterations_ % 3 != 0);
        }
    }

    /*!
     * The unsatisfied checks of three layers, counted only until they exceed kNearCodewordWeight.
     */
    int sampled_weight() {
        int count = 0;
        for (const int layer : {1, layers_ / 2, layers_ - 1})
            count += count <= kNearCodewordWeight ? unsatisfied(layer) : 0;
        return count;
    }

    /*! Whether the frame came near a codeword, got no nearer, and has time for another start. */
    bool is_trapped() const {
        return near_iterations_ > kUsualNearIterations &&
               status_.iterations >= best_iteration_ + kPatience &&
               status_.iterations + kMinWideIterations <= settings_.max_iterations;
    }

    void run_wide(const ErasedParity& erased) {
        wide_.start(state_);
        int defects = -1;
        int unchanged = 0;
        while (!status_.ok && status_.iterations < settings_.max_iterations &&
               !(settings_.give_up && unchanged == kUnchangedIterations)) {
            wide_.iterate(state_);
            wrap_rows();
            ++status_.iterations;
            status_.ok = is_codeword() || is_codeword_but_for(erased);
            const int earlier = std::exchange(defects, keep_if_best());
            unchanged = defects == earlier ? unchanged + 1 : 0;
        }
    }

    /*! The even layers, then the odd ones: that takes 2% fewer passes than their own order. */
    void iterate(Update update, bool skip_satisfied) {
        for (const int start : {0, 1})
            for (int layer = start; layer < layers_; layer += 2)
                if (!skip_satisfied || unsatisfied(layer) > 0)
                    on_layer(layer,
                             [&] { loops_.update_layer(state_, state_.layers[layer], update); });
    }

    /*!
     * A frame stuck on a few bits, which an outer code could mend, may later fall apart.
     * \return the unsatisfied checks plus erasures now
     */
    int keep_if_best() {
        const Defects defects{syndrome_weight(), loops_.erasures(state_)};
        if (defects.total() < best_.total()) {
            best_ = defects;
            best_iteration_ = status_.iterations;
            store_decisions();
        }
        return defects.total();
    }

    void store_decisions() {
        loops_.store_decisions(state_.rows.data(), state_.information_groups, kCirculantSize,
                               bits_);
    }

    int unsatisfied(int layer) {
        int count = 0;
        on_layer(layer, [&] { count = loops_.unsatisfied_checks(state_, state_.layers[layer]); });
        return count;
    }

    bool is_codeword() {
        for (int layer = 0; layer < layers_; ++layer)
            if (unsatisfied(layer) > 0)
                return false;
        return state_.is_codeword = loops_.erasures(state_) <= kMaxErasures;
    }

    /*! A run of r parity bits is in r + 1 checks, so a heavier syndrome rules it out cheaply. */
    bool is_codeword_but_for(const ErasedParity& erased) {
        return erased.count() > 0 &&
               syndrome_weight() <= erased.count() + erased.count() / kMinErasedRun &&
               erased.agrees_with_encoder(code_) &&
               loops_.erasures(state_) - erased.erasures() <= kMaxErasures;
    }

    int syndrome_weight() {
        int weight = 0;
        for (int layer = 0; layer < layers_; ++layer)
            weight += unsatisfied(layer);
        return weight;
    }

    /*!
     * The first check has no preceding parity bit, but its circulant offers it the last one.
     * So for layer 0, that bit reads as a certain 0.
     */
    template <typename Work>
    void on_layer(int layer, const Work& work) {
        int8_t other = INT8_MAX;
        const auto exchange = [&] {
            Row& row = state_.rows.back();
            std::swap(other, row.data[kCirculantSize - 1 - row.rotation]);
            loops_.wrap_row(row.data);
        };
        if (layer == 0)
            exchange();
        work();
        if (layer == 0)
            exchange();
    }

    static constexpr int kSkipLayersWeight = 2;
    static constexpr int kNearCodewordWeight = 12;
    static constexpr int kUsualNearIterations = 4;
    static constexpr int kPatience = 8;
    static constexpr int kMinWideIterations = 20;
    static constexpr int kUnchangedIterations = 4;

    const LdpcCode& code_;
    LdpcState& state_;
    WideDecoder& wide_;
    const LdpcDecoderSettings& settings_;
    const LdpcLoops& loops_;
    uint8_t* bits_;
    int layers_;
    DecodeStatus status_;
    int best_iteration_ = 0;
    int skipping_iterations_ = 0;
    int near_iterations_ = 0;
    Defects best_{INT32_MAX, 0};
};

/*! Puts the state's parity_rows into codeword order. */
void write_parity_rows(LdpcState& state, void* out) {
    const auto layers = static_cast<int>(state.layers.size());
    transpose(state.parity_rows.data(), kPaddedSize, layers, kCirculantSize, state.parity.data(),
              layers);
    std::memcpy(out, state.parity.data(), size_t{kCirculantSize} * layers);
}

} // namespace

LdpcDecoder::LdpcDecoder(const LdpcCode& code, const LdpcDecoderSettings& settings)
    : code_(code), settings_(settings), state_(std::make_unique<LdpcState>(code)),
      wide_(std::make_unique<WideDecoder>(*state_)) {
    set_max_iterations(settings.max_iterations);
}

LdpcDecoder::LdpcDecoder(LdpcDecoder&&) noexcept = default;
LdpcDecoder& LdpcDecoder::operator=(LdpcDecoder&&) noexcept = default;
LdpcDecoder::~LdpcDecoder() = default;

void LdpcDecoder::set_max_iterations(int max_iterations) {
    settings_.max_iterations = in_range("max_iterations", max_iterations, 1, kMaxIterations);
}

DecodeStatus LdpcDecoder::decode(const float* llr, uint8_t* bits) {
    const float scale = kSoftBitScale * sign_of(settings_.llr_sign);
    return Schedule(code_, *state_, *wide_, settings_, bits)
        .decode([&, quantize = ldpc_loops().quantize](int first, int count, int8_t* out) {
            quantize(llr + first, count, scale, out);
        });
}

DecodeStatus LdpcDecoder::decode(const int8_t* soft_bits, uint8_t* bits) {
    return Schedule(code_, *state_, *wide_, settings_, bits)
        .decode(
            [&](int first, int count, int8_t* out) { std::memcpy(out, soft_bits + first, count); });
}

bool LdpcDecoder::parity(uint8_t* bits) {
    LdpcState& state = *state_;
    if (!state.is_codeword)
        return false;
    ldpc_loops().store_decisions(&state.rows[state.information_groups], code_.layers(), kPaddedSize,
                                 state.parity_rows.data());
    write_parity_rows(state, bits);
    return true;
}

void LdpcDecoder::extrinsics(int8_t* soft_bits) {
    LdpcState& state = *state_;
    const LdpcLoops& loops = ldpc_loops();
    if (state.messages == Messages::in_wide_decoder)
        wide_->sum_check_to_var(state);
    else
        loops.sum_check_to_var(state);
    const int16_t* sums = state.extrinsics.data();
    for (int group = 0; group < state.information_groups; ++group, sums += kCirculantSize)
        loops.narrow_group(sums, soft_bits + ptrdiff_t{group} * kCirculantSize);
    for (size_t i = 0; i < state.layers.size(); ++i, sums += kCirculantSize)
        loops.narrow_group(sums, reinterpret_cast<int8_t*>(&state.parity_rows[i * kPaddedSize]));
    write_parity_rows(state, soft_bits + code_.k());
}

} // namespace gr::ssbmd
