// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ssbmd/air.h>

#include <complex>

namespace gr::ssbmd {

/*!
 * \brief The frames of a measurement, which follow from their mode and sequence number alone.
 *
 * One object serves one thread at a time.
 */
class SSBMD_API KnownFrames {
public:
    explicit KnownFrames(const Mode& mode);
    ~KnownFrames();

    const Mode& mode() const;
    /*! Where the data symbols lie among the air_frame_symbols(). */
    std::vector<int> data_positions() const;
    /*! Writes Mode::data_bits() bits, and all air_frame_symbols() symbols. */
    void write(uint16_t sequence, uint8_t* bits, std::complex<float>* symbols);

private:
    struct Parts;
    std::unique_ptr<Parts> parts_;
};

} // namespace gr::ssbmd
