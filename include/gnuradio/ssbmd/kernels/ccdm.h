// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ssbmd/kernels/distribution_matcher.h>

namespace gr::ssbmd {

class CcdmEngine;

/*!
 * \brief Constant-composition matcher: arithmetic coding in fixed width, in linear time.
 *
 * Every block holds symbol i exactly composition[i] times, and match() never fails.
 * docs/matcher-format.md defines the mapping and proves that it is invertible.
 */
class SSBMD_API Ccdm final : public DistributionMatcher {
public:
    /*! \throws std::invalid_argument beyond the limits, or for more bits than capacity(). */
    Ccdm(std::vector<int> composition, int input_bits);
    Ccdm(const Ccdm& other);
    Ccdm(Ccdm&&) noexcept;
    Ccdm& operator=(const Ccdm& other);
    Ccdm& operator=(Ccdm&&) noexcept;
    ~Ccdm() override;

    /*!
     * The most input bits that \p composition carries. Up to 65535 symbols, that is less than
     * 1.21 bits below log2 of the multinomial coefficient.
     */
    static int capacity(const std::vector<int>& composition);

    const std::vector<int>& composition() const { return composition_; }
    int input_bits() const override { return input_bits_; }
    int length() const override { return length_; }
    std::vector<double> distribution() const override;
    bool match(const uint8_t* bits, uint8_t* symbols) override;
    bool dematch(const uint8_t* symbols, uint8_t* bits) override;
    std::unique_ptr<DistributionMatcher> clone() const override;

private:
    std::vector<int> composition_;
    int input_bits_;
    int length_;
    int kinds_; // without those at the end that never occur
    std::unique_ptr<CcdmEngine> engine_;
};

} // namespace gr::ssbmd
