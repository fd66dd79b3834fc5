// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ssbmd/kernels/ccdm.h>

#include "shaping/ccdm_engine.h"
#include "shaping/counts.h"
#include "shaping/stripe_loops.h"

namespace gr::ssbmd {
namespace {

// Outside these lengths, the stripes would lose more to rounding.
constexpr int kMinStripedLength = 1 << 11;
constexpr int kMaxStripedLength = 1 << 18;

/*! Kinds at the end that never occur must not change the mapping. */
std::vector<int> trimmed(std::vector<int> composition) {
    checked_total("composition", composition);
    while (composition.back() == 0)
        composition.pop_back();
    return composition;
}

bool is_striped(const std::vector<int>& counts) {
    const int length = std::accumulate(counts.begin(), counts.end(), 0);
    return counts.size() <= kMaxStripedKinds && length >= kMinStripedLength &&
           length <= kMaxStripedLength;
}

} // namespace

int Ccdm::capacity(const std::vector<int>& composition) {
    const std::vector<int> counts = trimmed(composition);
    return is_striped(counts) ? striped_capacity(counts) : serial_capacity(counts);
}

Ccdm::Ccdm(std::vector<int> composition, int input_bits)
    : composition_(std::move(composition)), input_bits_(input_bits),
      length_(checked_total("composition", composition_)) {
    const int most = capacity(composition_);
    require(input_bits >= 0 && input_bits <= most, "input_bits is ", input_bits,
            "; the composition (", listed(composition_), ") carries 0 to ", most);
    const std::vector<int> counts = trimmed(composition_);
    kinds_ = static_cast<int>(counts.size());
    engine_ =
        is_striped(counts) ? striped_ccdm(counts, input_bits) : serial_ccdm(counts, input_bits);
}

Ccdm::Ccdm(const Ccdm& other)
    : composition_(other.composition_), input_bits_(other.input_bits_), length_(other.length_),
      kinds_(other.kinds_), engine_(other.engine_->clone()) {}
Ccdm::Ccdm(Ccdm&&) noexcept = default;
Ccdm& Ccdm::operator=(const Ccdm& other) { return *this = Ccdm(other); }
Ccdm& Ccdm::operator=(Ccdm&&) noexcept = default;
Ccdm::~Ccdm() = default;

std::vector<double> Ccdm::distribution() const {
    std::vector<double> shares;
    shares.reserve(composition_.size());
    for (const int count : composition_)
        shares.push_back(static_cast<double>(count) / length_);
    return shares;
}

bool Ccdm::match(const uint8_t* bits, uint8_t* symbols) {
    engine_->match(bits, symbols);
    return true;
}

bool Ccdm::dematch(const uint8_t* symbols, uint8_t* bits) {
    uint8_t largest = 0;
    for (int i = 0; i < length_; ++i)
        largest = std::max(largest, symbols[i]);
    const bool ok = largest < kinds_ && engine_->dematch(symbols, bits);
    if (!ok)
        std::fill_n(bits, input_bits_, 0);
    return ok;
}

std::unique_ptr<DistributionMatcher> Ccdm::clone() const { return std::make_unique<Ccdm>(*this); }

} // namespace gr::ssbmd
