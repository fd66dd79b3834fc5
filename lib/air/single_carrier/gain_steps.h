// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "air/single_carrier/frame_layout.h"
#include "air/single_carrier/oversampled.h"

namespace gr::ssbmd {

/*!
 * Undoes sudden changes of gain, such as a radio's AGC makes, and scales the frame to power 1.
 *
 * They show as steps in the power. A burst of noise does too, but its pilots are not coherent;
 * fading does too, but not suddenly.
 *
 * \param known the frame's known symbols in their places, and 0 elsewhere
 * \param gains what each symbol has been multiplied by
 * \return how many steps it has undone
 */
int undo_gain_steps(Oversampled& frame, const Samples& known, const FrameLayout& layout,
                    std::vector<float>& gains);

} // namespace gr::ssbmd
