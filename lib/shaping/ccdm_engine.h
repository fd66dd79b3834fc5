// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// The two mappings behind Ccdm. docs/matcher-format.md defines them.

#include <cstdint>
#include <memory>
#include <vector>

namespace gr::ssbmd {

class CcdmEngine {
public:
    virtual ~CcdmEngine() = default;

    virtual std::unique_ptr<CcdmEngine> clone() const = 0;
    virtual void match(const uint8_t* bits, uint8_t* symbols) = 0;
    /*! Every symbol must be of a kind in the composition. \return whether an input gives them */
    virtual bool dematch(const uint8_t* symbols, uint8_t* bits) = 0;
};

/*! One interval for the whole block. */
std::unique_ptr<CcdmEngine> serial_ccdm(const std::vector<int>& composition, int input_bits);
int serial_capacity(const std::vector<int>& composition);

/*! Sixteen intervals side by side, for long blocks of up to kMaxStripedKinds kinds. */
std::unique_ptr<CcdmEngine> striped_ccdm(const std::vector<int>& composition, int input_bits);
int striped_capacity(const std::vector<int>& composition);

} // namespace gr::ssbmd
