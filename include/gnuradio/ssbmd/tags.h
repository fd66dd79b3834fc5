// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

/*! \file
 * The keys of the stream tags that the blocks read and write.
 */

namespace gr::ssbmd::tags {

/*!
 * On the first item of each received frame: a dictionary with `index`, and from the block that
 * knows it on, `snr_db`, `iterations` and `ok`.
 */
constexpr const char* kFrame = "ssbmd_frame";
/*!
 * On the first symbol of each sent frame: a dictionary with `index`, and with `signs`, the signs
 * of its first real symbols. The soft demapper finds its place again by them, and drops the tag.
 */
constexpr const char* kFrameStart = "ssbmd_start";
/*! On the first item of a frame that overflowed its matcher and is lost: the frame's index. */
constexpr const char* kOverflow = "ssbmd_overflow";
/*! Sets the soft demapper's noise variance, from the frame that holds the tag on. */
constexpr const char* kNoiseVariance = "noise_variance";
/*! On each piece from modem_rx: `stream_id`, and of a stream `offset` and `last`. */
constexpr const char* kData = "ssbmd_data";
/*! On a byte into modem_tx: the stream ends here, and is then sent again under the same id. */
constexpr const char* kStreamEnd = "ssbmd_end";
/*! The length of a piece from modem_rx, or of a burst from modem_tx. */
constexpr const char* kLength = "packet_len";

} // namespace gr::ssbmd::tags
