// SPDX-License-Identifier: GPL-3.0-or-later
#include "air/common/fft.h"

#include <fftw3.h>
#include <map>
#include <mutex>

namespace gr::ssbmd {
namespace {

fftwf_complex* for_fftw(const Samples& buffer) {
    // NOLINTNEXTLINE(*-const-cast): a complex transform to another buffer leaves its input alone
    return reinterpret_cast<fftwf_complex*>(const_cast<Sample*>(buffer.data()));
}

/*! One plan for each size serves all threads, and is kept for good. */
fftwf_plan plan_for(const Samples& in, Samples& out, int direction) {
    static std::mutex mutex;
    static auto& plans = *new std::map<std::pair<size_t, int>, fftwf_plan>;
    const std::lock_guard lock(mutex);
    if (plans.empty())
        fftwf_make_planner_thread_safe(); // GNU Radio plans too, under a lock of its own
    fftwf_plan& plan = plans[{in.size(), direction}];
    if (plan == nullptr)
        plan = fftwf_plan_dft_1d(static_cast<int>(in.size()), for_fftw(in), for_fftw(out),
                                 direction, FFTW_ESTIMATE);
    return plan;
}

void transform(const Samples& in, Samples& out, int direction) {
    out.resize(in.size());
    fftwf_execute_dft(plan_for(in, out, direction), for_fftw(in), for_fftw(out));
}

} // namespace

int fft_size(int count) {
    for (int power = 16;; power *= 2)
        for (const int size : {4 * power, 5 * power, 6 * power})
            if (size >= count)
                return size;
}

void forward_fft(const Samples& in, Samples& out) { transform(in, out, FFTW_FORWARD); }
void inverse_fft(const Samples& in, Samples& out) { transform(in, out, FFTW_BACKWARD); }

} // namespace gr::ssbmd
