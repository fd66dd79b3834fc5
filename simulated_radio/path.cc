// SPDX-License-Identifier: GPL-3.0-or-later
#include "path.h"

namespace simulated_radio {

void Path::update(const Tuning& receiver) {
    emission_.reap();
    const Emission::Header& header = emission_.header();
    const double centre = header.frequency;
    const double sent = std::min(header.bandwidth.load(), header.sample_rate) / 2;
    const double heard = std::min(receiver.bandwidth, receiver.sample_rate) / 2;
    const double low = std::max(centre - sent, receiver.frequency - heard);
    const double high = std::min(centre + sent, receiver.frequency + heard);
    const double middle = (low + high) / 2;
    const Passband passband{high - low, centre - middle, middle - receiver.frequency};
    if (passband != passband_) {
        passband_ = passband;
        receiver_rate_ = receiver.sample_rate;
        converter_.reset();
        if (passband.width > 0)
            converter_ = Converter{Mixer(passband.from_transmitter / header.sample_rate),
                                   Resampler(passband.width / header.sample_rate),
                                   Mixer(passband.to_receiver / receiver_rate_)};
    }
}

double Path::settled_until(double now) const {
    if (!converter_)
        return now;
    const Emission::Header& header = emission_.header();
    const double reach = static_cast<double>(converter_->resampler.reach()) / header.sample_rate;
    if (header.state != Emission::State::sending)
        return now - reach;
    const double written_until = emission_.time_of(static_cast<double>(header.written));
    return std::clamp(written_until, now - header.slack_seconds, now) - reach;
}

bool Path::is_over_at(double time) const {
    const Emission::Header& header = emission_.header();
    return header.state == Emission::State::stopped &&
           emission_.position_at(time) > static_cast<double>(header.written);
}

void Path::add(double time, int64_t first, int64_t count, double amplitude, Sample* samples) {
    if (!converter_)
        return;
    const Emission::Header& header = emission_.header();
    const double position = emission_.position_at(time);
    const double step = header.sample_rate / receiver_rate_;
    const int64_t reach = converter_->resampler.reach();
    const int64_t begin = static_cast<int64_t>(std::floor(position)) - reach;
    const int64_t length = static_cast<int64_t>(static_cast<double>(count) * step) + 2 * reach + 2;
    codes_.resize(length);
    emission_.read(begin, length, codes_.data());
    if (std::all_of(codes_.begin(), codes_.end(), [](Code c) { return c.i == 0 && c.q == 0; }))
        return;

    input_.resize(length);
    output_.resize(count);
    std::transform(codes_.begin(), codes_.end(), input_.begin(),
                   [](Code code) { return Sample(code.i, code.q); });
    converter_->down.shift(input_.data(), begin, length, 1 / kCodeScale);
    converter_->resampler.run(input_.data(), position - static_cast<double>(begin), step, count,
                              output_.data());
    converter_->up.shift(output_.data(), first, count,
                         static_cast<float>(amplitude * header.amplitude));
    for (int64_t k = 0; k < count; ++k)
        samples[k] += output_[k];
}

} // namespace simulated_radio
