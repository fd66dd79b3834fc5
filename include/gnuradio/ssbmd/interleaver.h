// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/ssbmd/mode.h>

namespace gr::ssbmd {

/*! \brief Codeword bits to level order: level 1 of all symbols of a frame, then level 2, ... */
class SSBMD_API interleaver : virtual public gr::block {
public:
    using sptr = std::shared_ptr<interleaver>;
    static sptr make(const Mode& mode = {});
};

/*! \brief LLRs in level order to codeword order: floats, or with \p steps bytes. */
class SSBMD_API deinterleaver : virtual public gr::block {
public:
    using sptr = std::shared_ptr<deinterleaver>;
    static sptr make(const Mode& mode = {}, bool steps = false);
};

} // namespace gr::ssbmd
