// SPDX-License-Identifier: GPL-3.0-or-later
#include "air/common/filter_loops.h"

#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "air/common/filter_loops.cc"
#include <hwy/foreach_target.h>

#include "air/common/sample_vector-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::ssbmd::HWY_NAMESPACE {
namespace {

/*! After the point. */
constexpr int kTimeBits = 32;
constexpr ptrdiff_t kWidth = hn::MaxLanes(kTag);

/*! Sample times with kTimeBits after the point. Half a phase more makes truncation round. */
struct Times {
    Times(const FilterBank& bank, double start, double step)
        : shift(kTimeBits - bank.phase_bits),
          first(std::llround(start * 0x1p32) + (int64_t{1} << (shift - 1))),
          increment(std::llround(step * 0x1p32)) {}

    int shift;
    int64_t first;
    int64_t increment;
};

#if HWY_TARGET != HWY_SCALAR
/*! The outputs of a filter for kLength times in a row. */
class Run {
    static constexpr ptrdiff_t kVectors = 8;

public:
    static constexpr ptrdiff_t kLength = kVectors * kSamples;

    HWY_INLINE Run() {
        for (auto& sum : sums_)
            sum = hn::Zero(kTag);
    }

    /*! Adds weights[tap * stride] * in[i + tap] to output i. */
    HWY_INLINE void add(const Sample* in, const float* weights, ptrdiff_t stride, ptrdiff_t taps) {
        ptrdiff_t tap = 0;
        for (; tap + 4 * kSamples <= taps; tap += 4 * kSamples)
            add_spaced<4>(in + tap, weights + tap * stride, stride, kSamples);
        for (; tap + 2 * kSamples <= taps; tap += 2 * kSamples)
            add_spaced<2>(in + tap, weights + tap * stride, stride, kSamples);
        add_spaced<1>(in + tap, weights + tap * stride, stride, taps - tap);
    }

    HWY_INLINE void write(Sample* out) const {
        for (ptrdiff_t v = 0; v < kVectors; ++v)
            store(sums_[v], out + v * kSamples);
    }

private:
    /*! Taps that lie a whole vector apart need the same input vectors, so those are loaded once. */
    template <ptrdiff_t kShared>
    HWY_INLINE void add_spaced(const Sample* in, const float* weights, ptrdiff_t stride,
                               ptrdiff_t taps) {
        for (ptrdiff_t tap = 0; tap < taps; ++tap) {
#pragma GCC unroll 16
            for (ptrdiff_t u = 0; u < kVectors + kShared - 1; ++u) {
                const Vec x = load(in + tap + u * kSamples);
#pragma GCC unroll 4
                for (ptrdiff_t j = 0; j < kShared; ++j)
                    if (u >= j && u - j < kVectors)
                        sums_[u - j] = hn::MulAdd(
                            x, hn::Set(kTag, weights[(tap + j * kSamples) * stride]), sums_[u - j]);
            }
        }
    }

    Vec sums_[kVectors];
};

/*!
 * For a \p step so near \p kStep samples that a whole run has one row of the bank. That needs a
 * third of the loads, and no sums across a vector. \return false if it is not that near
 */
template <ptrdiff_t kStep>
bool apply_in_runs(const Sample* in, const FilterBank& bank, Times times, int count, Sample* out) {
    constexpr ptrdiff_t kMostTaps = 256;
    const auto [shift, time, increment] = times;
    const int64_t drift = (increment - (kStep << kTimeBits)) * Run::kLength;
    if (std::abs(drift) > int64_t{1} << (shift - 1) || bank.length > kMostTaps ||
        count < Run::kLength)
        return false;
    const ptrdiff_t taps = bank.length / kStep;
    HWY_ALIGN float planes[kStep][2 * (Run::kLength + kMostTaps / kStep)]; // by place in the step
    for (ptrdiff_t i = 0; i < count; i += Run::kLength) {
        i = std::min(i, count - Run::kLength); // the last run overlaps the one before
        const int64_t middle = time + i * increment + drift / 2;
        const Sample* first = in + (middle >> kTimeBits);
        const float* row = bank.taps + ((middle & UINT32_MAX) >> shift) * 2 * bank.length;
        for (ptrdiff_t k = 0; kStep > 1 && k < Run::kLength + taps - 1; ++k)
            for (ptrdiff_t place = 0; place < kStep; ++place)
                std::memcpy(&planes[place][2 * k], as_floats(first + kStep * k + place),
                            sizeof(Sample));
        Run run;
        for (ptrdiff_t place = 0; place < kStep; ++place)
            run.add(kStep == 1 ? first : reinterpret_cast<const Sample*>(planes[place]),
                    row + 2 * place, 2 * kStep, taps);
        run.write(out + i);
    }
    return true;
}

/*!
 * Two banks of one row each, for several times at once: that shares the loads of the taps.
 * \return how many outputs it has made
 */
int apply_single_rows(const Sample* in, const FilterBank* banks, Times times, int count,
                      Sample* const* outs) {
    constexpr int kAtOnce = 4;
    const auto* const first_taps = reinterpret_cast<const Sample*>(banks[0].taps);
    const auto* const second_taps = reinterpret_cast<const Sample*>(banks[1].taps);
    int i = 0;
    for (; i + kAtOnce <= count; i += kAtOnce) {
        const Sample* from[kAtOnce];
        Vec sums[kAtOnce][2];
#pragma GCC unroll 4
        for (int j = 0; j < kAtOnce; ++j) {
            from[j] = in + ((times.first + (i + j) * times.increment) >> kTimeBits);
            sums[j][0] = sums[j][1] = hn::Zero(kTag);
        }
        for (ptrdiff_t k = 0; k < banks->length; k += kSamples) {
            const Vec taps[] = {load(first_taps + k), load(second_taps + k)};
#pragma GCC unroll 4
            for (int j = 0; j < kAtOnce; ++j) {
                const Vec x = load(from[j] + k);
                sums[j][0] = hn::MulAdd(x, taps[0], sums[j][0]);
                sums[j][1] = hn::MulAdd(x, taps[1], sums[j][1]);
            }
        }
#pragma GCC unroll 4
        for (int j = 0; j < kAtOnce; ++j) {
            outs[0][i + j] = total(kTag, sums[j][0]);
            outs[1][i + j] = total(kTag, sums[j][1]);
        }
    }
    return i;
}
#endif

} // namespace

void sum_taps(const Sample* in, const std::vector<Tap>& taps, int count, Sample* out) {
    constexpr int kVectors = 8; // enough independent sums to hide the latency
    constexpr int kStep = kVectors * kWidth / 2;
    int i = 0;
    for (; i + kStep <= count; i += kStep) {
        Vec sums[kVectors];
        for (Vec& sum : sums)
            sum = hn::Zero(kTag);
        for (const Tap tap : taps)
            for (int v = 0; v < kVectors; ++v)
                sums[v] = hn::MulAdd(hn::LoadU(kTag, as_floats(in + i + tap.offset) + v * kWidth),
                                     hn::Set(kTag, tap.weight), sums[v]);
        for (int v = 0; v < kVectors; ++v)
            hn::StoreU(sums[v], kTag, as_floats(out + i) + v * kWidth);
    }
    for (; i < count; ++i) {
        Sample sum;
        for (const Tap tap : taps)
            sum += tap.weight * in[i + tap.offset];
        out[i] = sum;
    }
}

void sum_dense(const Sample* in, const std::vector<float>& weights, int count, Sample* out) {
    const auto taps = static_cast<ptrdiff_t>(weights.size());
    ptrdiff_t i = 0;
#if HWY_TARGET != HWY_SCALAR
    for (; count >= Run::kLength && i < count; i += Run::kLength) {
        i = std::min(i, count - Run::kLength); // the last run overlaps the one before
        Run run;
        run.add(in + i, weights.data(), 1, taps);
        run.write(out + i);
    }
#endif
    for (; i < count; ++i) {
        Sample sum;
        for (ptrdiff_t tap = 0; tap < taps; ++tap)
            sum += weights[tap] * in[i + tap];
        out[i] = sum;
    }
}

template <typename Rows>
HWY_INLINE void interleave_by(const Sample* HWY_RESTRICT in, Rows rows, ptrdiff_t count,
                              Sample* HWY_RESTRICT out) {
    for (ptrdiff_t i = 0; i < count; ++i)
        for (ptrdiff_t row = 0; row < rows; ++row) {
            uint64_t both = 0;
            std::memcpy(&both, as_floats(in + row * count + i), sizeof both);
            std::memcpy(as_floats(out + i * rows + row), &both, sizeof both);
        }
}

void interleave_all(const Sample* in, int rows, int count, Sample* out) {
    if (rows == 2) // the usual numbers get vector loops
        interleave_by(in, std::integral_constant<int, 2>(), count, out);
    else if (rows == 4)
        interleave_by(in, std::integral_constant<int, 4>(), count, out);
    else
        interleave_by(in, rows, count, out);
}

template <size_t kBanks>
HWY_INLINE void apply_rows(const Sample* in, const FilterBank* banks, Times times, int count,
                           Sample* const* outs) {
    const ptrdiff_t row_floats = ptrdiff_t{2} * banks->length;
    int64_t time = times.first;
    for (int i = 0; i < count; ++i, time += times.increment) {
        const float* x = as_floats(in + (time >> kTimeBits));
        const ptrdiff_t row = ((time & UINT32_MAX) >> times.shift) * row_floats;
        constexpr int kFloats = 2 * FilterBank::kTapMultiple;
        constexpr int kVectors = kFloats / kWidth;
        Vec sums[kBanks][kVectors];
        for (auto& of_bank : sums)
            for (Vec& sum : of_bank)
                sum = hn::Zero(kTag);
        for (ptrdiff_t k = 0; k < row_floats; k += kFloats)
            for (int v = 0; v < kVectors; ++v) {
                const Vec values = hn::LoadU(kTag, x + k + v * kWidth);
                for (size_t bank = 0; bank < kBanks; ++bank)
                    sums[bank][v] =
                        hn::MulAdd(values, hn::LoadU(kTag, banks[bank].taps + row + k + v * kWidth),
                                   sums[bank][v]);
            }
        for (size_t bank = 0; bank < kBanks; ++bank) {
            Vec* parts = sums[bank]; // halved until one I and one Q are left
            for (int vectors = kVectors / 2; vectors > 0 && vectors * kWidth > 1; vectors /= 2)
                for (int v = 0; v < vectors; ++v)
                    parts[v] = hn::Add(parts[v], parts[v + vectors]);
#if HWY_TARGET == HWY_SCALAR
            outs[bank][i] = {hn::GetLane(parts[0]), hn::GetLane(parts[1])};
#else
            outs[bank][i] = total(kTag, parts[0]);
#endif
        }
    }
}

void apply_bank(const Sample* in, const FilterBank& bank, double start, double step, int count,
                Sample* out) {
    const Times times(bank, start, step);
#if HWY_TARGET != HWY_SCALAR
    if (apply_in_runs<1>(in, bank, times, count, out) ||
        apply_in_runs<2>(in, bank, times, count, out) ||
        apply_in_runs<4>(in, bank, times, count, out))
        return;
#endif
    const FilterBank copy = bank; // which no output can overwrite
    apply_rows<1>(in, &copy, times, count, &out);
}

void apply_banks(const Sample* in, const FilterBank* banks, double start, double step, int count,
                 Sample* const* outs) {
    const FilterBank copies[] = {banks[0], banks[1]}; // which no output can overwrite
    Times times(*banks, start, step);
    int done = 0;
#if HWY_TARGET != HWY_SCALAR
    if (banks->phase_bits == 0)
        done = apply_single_rows(in, copies, times, count, outs);
#endif
    times.first += done * times.increment;
    Sample* const to[] = {outs[0] + done, outs[1] + done};
    apply_rows<2>(in, copies, times, count - done, to);
}

} // namespace gr::ssbmd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::ssbmd {

HWY_EXPORT(sum_taps);
HWY_EXPORT(sum_dense);
HWY_EXPORT(interleave_all);
HWY_EXPORT(apply_bank);
HWY_EXPORT(apply_banks);

void weighted_sum(const Sample* in, const std::vector<Tap>& taps, int count, Sample* out) {
    HWY_DYNAMIC_DISPATCH(sum_taps)(in, taps, count, out);
}

void dense_sum(const Sample* in, const std::vector<float>& weights, int count, Sample* out) {
    HWY_DYNAMIC_DISPATCH(sum_dense)(in, weights, count, out);
}

void interleave_rows(const Sample* in, int rows, int count, Sample* out) {
    HWY_DYNAMIC_DISPATCH(interleave_all)(in, rows, count, out);
}

void resample(const Sample* in, const FilterBank& bank, double start, double step, int count,
              Sample* out) {
    HWY_DYNAMIC_DISPATCH(apply_bank)(in, bank, start, step, count, out);
}

void resample_twice(const Sample* in, const FilterBank (&banks)[2], double start, double step,
                    int count, Sample* const (&outs)[2]) {
    HWY_DYNAMIC_DISPATCH(apply_banks)(in, banks, start, step, count, outs);
}

} // namespace gr::ssbmd
#endif
