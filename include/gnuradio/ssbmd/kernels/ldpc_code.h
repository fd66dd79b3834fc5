// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ssbmd/api.h>

#include <cstdint>
#include <string>
#include <vector>

namespace gr::ssbmd {

/*!
 * \brief One of the 51 LDPC codes of DVB-S2 and DVB-S2X, with its systematic encoder.
 *
 * The parity-check matrix is built from circulants of size 360. The information bits form
 * k / 360 groups, the checks q = (n - k) / 360 layers: check q * j + i is lane j of layer i.
 * Check c also holds parity bits c and c - 1. Immutable, so threads may share it.
 */
class SSBMD_API LdpcCode {
public:
    static constexpr int kCirculantSize = 360;
    static constexpr int kLanes = kCirculantSize; //!< another name for it

    /*! Lane j of \p layer checks bit (j + shift) mod 360 of an information group. */
    struct Circulant {
        int layer;
        int shift;
    };

    /*! \throws std::invalid_argument unless \p name is in names(), like "s2-normal-3/4". */
    explicit LdpcCode(const std::string& name);

    static std::vector<std::string> names();

    const std::string& name() const { return name_; }
    int n() const { return n_; }
    int k() const { return k_; }
    int layers() const { return (n_ - k_) / kCirculantSize; }
    /*! The number of ones in the parity-check matrix. */
    int edges() const;
    /*! The circulants of each information group. */
    const std::vector<std::vector<Circulant>>& groups() const { return groups_; }

    /*!
     * Writes the k \p bits, then the n - k parity bits, to \p codeword. One byte holds one bit;
     * only its lowest bit counts. \p bits may be the start of \p codeword.
     */
    void encode(const uint8_t* bits, uint8_t* codeword) const;

private:
    std::string name_;
    int n_ = 0;
    int k_ = 0;
    std::vector<std::vector<Circulant>> groups_;
};

} // namespace gr::ssbmd
