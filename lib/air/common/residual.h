// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "air/common/link_quality.h"
#include "air/common/sample.h"

namespace gr::ssbmd {

/*! What the error of equalised symbols looks like, as shares of its power. Chance shares are 0. */
struct Residual {
    double variance = 0;
    double echoes = 0;      //!< it follows other symbols
    double colour = 0;      //!< it follows itself, as a tone does
    double image = 0;       //!< it follows the conjugate symbol
    double compression = 0; //!< it pulls large symbols inwards, or turns them
    double tangential = 0;  //!< the excess across the symbols over that along them
    double unsteady_db = 0; //!< the arithmetic over the geometric mean of its power in time

    /*! The dB that a better demodulator could win. */
    double removable_db() const;
    void add_to(LossBudget& budget) const;
};

/*! \param errors room for its own use */
Residual analyse_residual(const Sample* received, const Sample* sent, int count, Samples& errors);

} // namespace gr::ssbmd
