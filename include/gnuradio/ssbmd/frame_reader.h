// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ssbmd/air.h>

#include <complex>

namespace gr::ssbmd {

/*! A frame of a known mode, good or not. The fields are those of modem_rx's statistics. */
struct ReceivedFrame {
    Mode mode;
    Waveform waveform = Waveform::single_carrier;
    int sequence = 0;
    bool ok = false;
    bool truncated = false;
    bool header_lost = false;
    bool inverted = false;
    int64_t sample = 0;
    double snr_db = 0;
    double level_db = 0;
    double frequency_offset = 0;
    double clock_offset_ppm = 0;
    std::string limit;
    std::vector<uint8_t> bits;                //!< the decoder's Mode::data_bits(), also if wrong
    std::vector<std::complex<float>> symbols; //!< the equalised data symbols
    std::vector<float> noise_variances;       //!< one for I and one for Q of each, or none
    std::string advice;                       //!< the recommended preset; empty before there is one
    std::vector<std::vector<uint8_t>> pdus;   //!< those that end in this frame
};

/*! \brief The receiver of modem_rx, on arrays. One thread at a time calls its methods. */
class SSBMD_API FrameReader {
public:
    /*! The arguments are those of modem_rx. */
    explicit FrameReader(double sps = 2, double rolloff = kDefaultRolloff, double offset = 0,
                         const std::vector<Mode>& modes = {}, int threads = 1,
                         double margin_db = kDefaultMarginDb,
                         Waveform waveform = Waveform::single_carrier);
    ~FrameReader();

    /*! The frames that these samples complete. */
    std::vector<ReceivedFrame> read(const std::complex<float>* samples, size_t count);
    /*! Those that are left at the end of the input. */
    std::vector<ReceivedFrame> finish();
    /*! The headers so far that named a version or a mode that it does not know. */
    uint64_t unknown_frames() const;

private:
    struct Parts;
    std::unique_ptr<Parts> parts_;
};

/*!
 * The matched filter's output at the times start + i * step, in samples.
 * \throws std::invalid_argument if it would read beyond the samples
 */
SSBMD_API std::vector<std::complex<float>> match_pulses(const std::complex<float>* samples,
                                                        size_t size, double sps, double rolloff,
                                                        double start, double step, int count);

} // namespace gr::ssbmd
