// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ssbmd/kernels/amplifier.h>
#include <gnuradio/sync_block.h>

namespace gr::ssbmd {

/*! \brief Complex samples through an Amplifier. */
class SSBMD_API amplifier : virtual public gr::sync_block {
public:
    using sptr = std::shared_ptr<amplifier>;
    static sptr make(const std::string& model = "limiter", double saturation = 1,
                     double smoothness = 3);

    // These work while it runs, and throw as Amplifier does.
    virtual void set_saturation(double saturation) = 0;
    virtual void set_smoothness(double smoothness) = 0;
};

} // namespace gr::ssbmd
