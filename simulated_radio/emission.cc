// SPDX-License-Identifier: GPL-3.0-or-later
#include "emission.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <unistd.h>

#include <system_error>
#include <vector>

namespace simulated_radio {
namespace {

constexpr off_t kHeaderBytes = 4096;
constexpr double kReceiverQueueSeconds = 2;
constexpr int64_t kMaxHistory = int64_t{1} << 27;
constexpr int64_t kSilenceChunk = 1 << 16;

std::string unique_name() {
    const auto ticks = std::chrono::steady_clock::now().time_since_epoch().count();
    return std::to_string(getpid()) + "-" + std::to_string(ticks);
}

off_t offset_of(int64_t slot) { return kHeaderBytes + slot * static_cast<off_t>(sizeof(Code)); }

} // namespace

Emission::Emission(const std::filesystem::path& air, double sample_rate, double slack_seconds,
                   int64_t queue)
    : path_(air / unique_name()), owned_(true),
      file_(open(path_.c_str(), O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, S_IRUSR | S_IWUSR)) {
    if (file_ < 0 || flock(file_, LOCK_EX) != 0 || ftruncate(file_, kHeaderBytes) != 0)
        fail();
    map();
    // A receiver may wait for us by one slack, and be late itself by another.
    const auto history =
        static_cast<int64_t>((2 * slack_seconds + kReceiverQueueSeconds) * sample_rate);
    header_->start = seconds_now();
    header_->sample_rate = sample_rate;
    header_->slack_seconds = slack_seconds;
    header_->ring_size = queue + std::min(history, kMaxHistory);
    const std::string listed = path_.string() + kExtension;
    if (rename(path_.c_str(), listed.c_str()) != 0)
        fail();
    path_ = listed;
}

Emission::Emission(std::filesystem::path path)
    : path_(std::move(path)), owned_(false), file_(open(path_.c_str(), O_RDWR | O_CLOEXEC)) {
    if (file_ < 0 || lseek(file_, 0, SEEK_END) < kHeaderBytes)
        fail();
    map();
}

Emission::~Emission() {
    if (owned_) {
        stop();
        unlink(path_.c_str());
    }
    munmap(header_, kHeaderBytes);
    close(file_);
}

void Emission::map() {
    void* address = mmap(nullptr, kHeaderBytes, PROT_READ | PROT_WRITE, MAP_SHARED, file_, 0);
    if (address == MAP_FAILED)
        fail();
    header_ = static_cast<Header*>(address);
}

void Emission::fail() {
    const int cause = errno;
    if (file_ >= 0)
        close(file_);
    throw std::system_error(cause, std::generic_category(), path_.string());
}

void Emission::append(const Code* codes, int64_t count) {
    while (count > 0) {
        const int64_t slot = header_->written % header_->ring_size;
        const int64_t part = std::min(count, header_->ring_size - slot);
        const ssize_t bytes = pwrite(file_, codes, part * sizeof(Code), offset_of(slot));
        if (bytes < 0)
            throw std::system_error(errno, std::generic_category(), path_.string());
        const auto stored = static_cast<int64_t>(bytes / sizeof(Code));
        header_->written += stored;
        codes += stored;
        count -= stored;
    }
}

void Emission::append_silence(int64_t count) {
    static const std::vector<Code> kSilence(kSilenceChunk);
    int64_t left = std::min(count, header_->ring_size);
    header_->written += count - left;
    for (; left > 0; left -= kSilenceChunk)
        append(kSilence.data(), std::min(left, kSilenceChunk));
}

void Emission::stop() {
    if (header_->state.exchange(State::stopped) != State::stopped)
        header_->written =
            std::min(header_->written.load(), static_cast<int64_t>(position_at(seconds_now())));
}

void Emission::reap() {
    if (header_->state != State::stopped && flock(file_, LOCK_SH | LOCK_NB) == 0) {
        stop();
        unlink(path_.c_str());
    }
}

void Emission::read(int64_t first, int64_t count, Code* codes) const {
    std::fill_n(codes, count, Code{});
    const int64_t written = header_->written;
    const int64_t end = std::min(first + count, written);
    for (int64_t next = std::max({first, written - header_->ring_size, int64_t{0}}); next < end;) {
        const int64_t slot = next % header_->ring_size;
        const int64_t part = std::min(end - next, header_->ring_size - slot);
        if (pread(file_, codes + (next - first), part * sizeof(Code), offset_of(slot)) < 0)
            throw std::system_error(errno, std::generic_category(), path_.string());
        next += part;
    }
}

} // namespace simulated_radio
