// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ssbmd/kernels/soft_demapper.h>

#include <array>

namespace gr::ssbmd {

/*!
 * \brief SoftDemapper's LLRs as soft bits (see kSoftBitScale), from tables.
 *
 * It is many times faster. Without a quantizer, the tables have 32 entries between a point
 * and a border. The noise variance is rounded to 0.1 dB, from -30 to 60 dB. One object serves one
 * thread at a time, and allocates only while its cache of 16 tables fills.
 */
class SSBMD_API SoftBitDemapper {
public:
    explicit SoftBitDemapper(const Constellation& constellation, int quantizer_bits = 0);

    /*! Writes coded_levels * \p count soft bits, by level. A sample that is not finite gives 0. */
    void demap(const float* samples, int count, double noise_variance, int8_t* soft_bits);

    /*!
     * The same with a variance for each sample, as in SoftDemapper. Without a quantizer these are
     * its exact LLRs, rounded. With one, variances are rounded to within 0.04 dB, from -36 to 60
     * dB, and the first call allocates a table.
     */
    template <typename = void>
    void demap(const float* samples, int count, const float* noise_variances, int8_t* soft_bits) {
        demap_per_symbol(samples, count, noise_variances, soft_bits);
    }

private:
    void demap_per_symbol(const float* samples, int count, const float* noise_variances,
                          int8_t* soft_bits);
    const std::vector<int32_t>& table_for(double noise_variance);

    SoftDemapper exact_;
    float cells_per_unit_;
    std::vector<float> middles_;
    std::vector<float> llrs_;
    struct Table {
        int snr_index = -1;
        std::vector<int32_t> entries; // see soft_bit_lookup.h
    };
    std::array<Table, 16> tables_; // the latest for each SNR index modulo 16
    struct CellEntry {
        bool known = false;
        std::array<int8_t, 7> soft_bits{}; // by level
    };
    std::vector<CellEntry> cell_entries_; // by rounded variance, then the quantizer's cell
};

} // namespace gr::ssbmd
