// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/ssbmd/air.h>

namespace gr::ssbmd {

/*! The last frame of a byte stream. */
struct StreamEnd {
    int stream_id = 0;
    uint64_t size = 0;
    uint64_t position = 0; //!< the bytes that output 0 has given up to here, in this run
    /*! Whether all of the stream came, in what can only have been one transmission. */
    bool unbroken = false;
    std::optional<Digest> digest;
};

/*!
 * \brief Received samples to the bytes or PDUs that passed their CRC. It follows the header's mode.
 *
 * All data appears both on the optional output 0, with tags::kData, and on the port `pdus`. The
 * optional output 1 gives the equalised data symbols of every frame. The port `stats` publishes
 * statistics() after each frame and when the signal is lost. The port `mode` publishes the name
 * of the recommended preset whenever a frame comes in another mode.
 *
 * A PDU's metadata also has `snr_db`, `level_db`, `mode` and `sample` of its last frame, and
 * `rx_time` if the input has that tag.
 */
class SSBMD_API modem_rx : virtual public gr::block {
public:
    using sptr = std::shared_ptr<modem_rx>;

    /*!
     * \param sps, rolloff as at the transmitter
     * \param modes the custom modes to know beside the presets
     * \param threads how many frames are decoded at once, 1 to 64; the output does not depend on it
     * \param give_up stop early on frames that will not converge
     * \param margin_db what the recommended mode keeps above its threshold
     * \param hysteresis_db what a step up needs on top of that
     * \param offset the signal's centre in cycles a sample, -0.5 to 0.5
     * \param sample_rate in Hz, for `rx_time` behind a source without the tag `rx_rate`
     * \param waveform as at the transmitter; Waveform::any searches for both
     */
    static sptr make(double sps = 2, double rolloff = kDefaultRolloff,
                     const std::vector<Mode>& modes = {},
                     int max_iterations = kDefaultModemIterations, int threads = 1,
                     bool give_up = true, double margin_db = kDefaultMarginDb,
                     double hysteresis_db = kDefaultHysteresisDb, double offset = 0,
                     double sample_rate = 0, Waveform waveform = Waveform::single_carrier);

    /*! A dictionary; docs/modem.md lists its keys. */
    virtual pmt::pmt_t statistics() const = 0;
    /*! The length of the byte stream with this id, once its last frame has arrived. */
    virtual std::optional<uint64_t> stream_size(int stream_id) const = 0;
    /*! The id of the first byte stream that was heard. */
    virtual std::optional<int> first_stream() const = 0;
    /*! The ends of streams since the last call, the oldest first; at most the latest 1024. */
    virtual std::vector<StreamEnd> take_stream_ends() = 0;
};

} // namespace gr::ssbmd
