// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ssbmd/api.h>

#include <cstdint>
#include <vector>

namespace gr::ssbmd {

/*! The bits of a point that a code protects, and that a demapper gives LLRs for. */
enum class CodedBits {
    all,   //!< the whole Gray label
    coset, //!< g0, then g1, where (g1, g0) is the Gray label of the point's index modulo 4
};

/*!
 * \brief Gray-labelled ASK with a distribution on the amplitudes and uniform signs.
 *
 * Point i, counted from the most negative, has the label i ^ (i >> 1). Bit level 1 is the label's
 * top bit, the sign. Frames of bits and of LLRs are ordered by level: level 1 of all symbols,
 * then level 2, and so on. Immutable.
 */
class SSBMD_API Constellation {
public:
    static constexpr int kMaxSize = 64;
    static constexpr int kCosetBits = 2;
    static constexpr int kCosets = 1 << kCosetBits;

    /*!
     * \param amplitude_distribution weights of |x| = 1, 3, 5, ...; 1, 2, 4, ... or 32 of them
     * \param power the mean power of a real symbol: 1, or 1/2 for each half of a QAM symbol
     * \param coded_bits CodedBits::coset needs 8 points or more
     */
    explicit Constellation(std::vector<double> amplitude_distribution, double power = 1,
                           CodedBits coded_bits = CodedBits::all);

    int size() const { return 2 * static_cast<int>(amplitudes_.size()); }
    int bit_levels() const { return __builtin_ctz(size()); }
    double power() const { return power_; }
    /*! The size of the smallest amplitude: half the distance between points. */
    double scale() const { return scale_; }
    const std::vector<double>& amplitude_distribution() const { return amplitudes_; }

    double point(int index) const { return (2 * index + 1 - size()) * scale_; }
    double probability(int index) const;
    static int label(int index) { return index ^ (index >> 1); }

    CodedBits coded_bits() const { return coded_bits_; }
    /*! How many bits of a point are coded. */
    int coded_levels() const { return coded_bits_ == CodedBits::coset ? kCosetBits : bit_levels(); }
    /*! The coded bits of a point, the first highest. */
    int coded_label(int index) const {
        return coded_bits_ == CodedBits::coset ? coset_label(index) : label(index);
    }
    /*! 2 g0 + g1. Mirroring a point keeps g0 and flips g1. */
    static int coset_label(int index) { return 2 * (label(index) & 1) + (index >> 1 & 1); }

    /*! Maps bit_levels() * \p count bits to \p count symbols. */
    void map(const uint8_t* bits, int count, float* symbols) const;
    /*! Writes levels 2 and up of \p count amplitude indices. */
    void label_amplitudes(const uint8_t* amplitudes, int count, uint8_t* bits) const;
    /*! The inverse of label_amplitudes(). */
    void read_amplitudes(const uint8_t* bits, int count, uint8_t* amplitudes) const;

private:
    std::vector<double> amplitudes_;
    double power_;
    CodedBits coded_bits_;
    double scale_ = 0;
};

} // namespace gr::ssbmd
