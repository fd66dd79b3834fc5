// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ssbmd/api.h>

#include <cstdint>
#include <string>
#include <vector>

namespace gr::ssbmd {

/*!
 * \brief An LDPC code with the structure of DVB-S2, and its systematic encoder.
 *
 * The parity-check matrix is built from circulants of size 360. The information bits form
 * k / 360 groups, the checks q = (n - k) / 360 layers: check q * j + i is lane j of layer i.
 * Check c also holds parity bits c and c - 1. Immutable, so threads may share it.
 *
 * A code comes from an address table, which docs/codes.md specifies. Those of DVB-S2 and DVB-S2X
 * and those of the coset modes are built in.
 */
class SSBMD_API LdpcCode {
public:
    static constexpr int kCirculantSize = 360;
    static constexpr int kLanes = kCirculantSize; //!< another name for it
    static constexpr int kNormalLength = 64800;   //!< n is this or kShortLength
    static constexpr int kShortLength = 16200;
    static constexpr int kMinLayers = 2;
    static constexpr int kMaxLayers = kNormalLength / kCirculantSize - 1;
    static constexpr int kMaxCheckDegree = 64; //!< with the check's two parity bits
    static constexpr int kMaxVariableDegree = 64;
    static constexpr int kMaxTableBytes = 1 << 20;

    /*! Lane j of \p layer checks bit (j + shift) mod 360 of an information group. */
    struct Circulant {
        int layer;
        int shift;
    };

    /*!
     * \param name_or_path one of names(), like "s2-normal-3/4", or else a regular file with a table
     * \throws std::invalid_argument if it is neither, or as from_table() does
     */
    explicit LdpcCode(const std::string& name_or_path);

    /*!
     * The code of an address table in ASCII, UTF-8 or UTF-16.
     * \throws std::invalid_argument, with the line and the value, if the table is malformed or
     *         beyond the limits above, or if \p name belongs to a built-in code with another table
     */
    static LdpcCode from_table(const std::string& text, const std::string& name = "custom");

    /*! The built-in codes. */
    static std::vector<std::string> names();

    /*! Whether name() is in names(). If not, only table() identifies the code. */
    bool is_built_in() const;
    /*! The table without comments, each line's addresses ascending: equal for equal codes. */
    std::string table() const;

    /*! A built-in code's name, the path as it was given, or the name given to from_table(). */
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
    LdpcCode(std::string name, const std::string& text);

    std::string name_;
    int n_ = 0;
    int k_ = 0;
    std::vector<std::vector<Circulant>> groups_;
};

} // namespace gr::ssbmd
