// SPDX-License-Identifier: GPL-3.0-or-later
#include "arrays.h"
#include "block_class.h"

#include <gnuradio/ssbmd/frame_reader.h>
#include <gnuradio/ssbmd/known_frames.h>
#include <gnuradio/ssbmd/measurement_source.h>

namespace gr::ssbmd::bindings {
namespace {

py::tuple known_frame(Shared<KnownFrames>& frames, uint16_t sequence) {
    Array<uint8_t> bits(frames.kernel.mode().data_bits());
    Array<Complex> symbols(air_frame_symbols(frames.kernel.mode()));
    frames.for_each_frame(1, [&, to_bits = bits.mutable_data(), to = symbols.mutable_data()](
                                 py::ssize_t) { frames.kernel.write(sequence, to_bits, to); });
    return py::make_tuple(bits, symbols);
}

std::vector<ReceivedFrame> read_frames(Shared<FrameReader>& reader, const Array<Complex>& samples) {
    std::vector<ReceivedFrame> frames;
    reader.for_each_frame(1, [&, data = samples.data(), size = samples.size()](py::ssize_t) {
        frames = reader.kernel.read(data, size);
    });
    return frames;
}

std::vector<ReceivedFrame> last_frames(Shared<FrameReader>& reader) {
    std::vector<ReceivedFrame> frames;
    reader.for_each_frame(1, [&](py::ssize_t) { frames = reader.kernel.finish(); });
    return frames;
}

template <auto kField>
auto array_of(const ReceivedFrame& frame) {
    return to_array(frame.*kField);
}

void bind_reader(py::module_& module) {
    using Frame = ReceivedFrame;
    py::class_<Frame>(module, "ReceivedFrame", "A frame that a FrameReader has found, good or not.")
        .def_readonly("mode", &Frame::mode, "The Mode.")
        .def_readonly("sequence", &Frame::sequence, "Its sequence number.")
        .def_readonly("ok", &Frame::ok, "Whether it passed its CRC.")
        .def_readonly("truncated", &Frame::truncated, "Whether the input ended within it.")
        .def_readonly("header_lost", &Frame::header_lost,
                      "Whether mode and sequence were only guessed from the frame before.")
        .def_readonly("inverted", &Frame::inverted, "Whether its spectrum was mirrored.")
        .def_readonly("sample", &Frame::sample, "Where it starts.")
        .def_readonly("snr_db", &Frame::snr_db, "Es/N0 after the equaliser.")
        .def_readonly("level_db", &Frame::level_db, "The power at the input.")
        .def_readonly("frequency_offset", &Frame::frequency_offset,
                      "The carrier less the reader's offset, as a share of the symbol rate.")
        .def_readonly("clock_offset_ppm", &Frame::clock_offset_ppm, "The transmitter's clock.")
        .def_readonly("limit", &Frame::limit, "What most likely holds the SNR down.")
        .def_property_readonly("bits", &array_of<&Frame::bits>,
                               "The decoder's bits, also if wrong.")
        .def_property_readonly("symbols", &array_of<&Frame::symbols>, "The equalised data symbols.")
        .def_property_readonly("noise_variances", &array_of<&Frame::noise_variances>,
                               "One for I and one for Q of each symbol; empty if all are alike.");

    py::class_<Shared<FrameReader>>(module, "FrameReader", "The receiver of modem_rx, on arrays.")
        .def(py::init([](double sps, double rolloff, double offset, const py::object& modes,
                         int threads) {
                 return std::make_unique<Shared<FrameReader>>(sps, rolloff, offset, as_modes(modes),
                                                              threads);
             }),
             "sps"_a = 2, "rolloff"_a = kDefaultRolloff, "offset"_a = 0.0, "modes"_a = py::tuple(),
             "threads"_a = 1, "The arguments are those of modem_rx.")
        .def("read", &read_frames, "samples"_a, "The frames that these samples complete.")
        .def("finish", &last_frames, "The frames that are left at the end of the input.")
        .def_property_readonly(
            "unknown_frames",
            [](const Shared<FrameReader>& reader) { return reader.kernel.unknown_frames(); },
            "The headers so far that named an unknown version or mode.");

    module.def(
        "match_pulses",
        [](const Array<Complex>& samples, double sps, double rolloff, double start, double step,
           int count) {
            return to_array(
                match_pulses(samples.data(), samples.size(), sps, rolloff, start, step, count));
        },
        "samples"_a, "sps"_a, "rolloff"_a, "start"_a, "step"_a, "count"_a,
        "The matched filter's output at the times start + i * step, in samples.");
}

} // namespace

void bind_measurement(py::module_& module) {
    bind_reader(module);
    py::class_<Shared<KnownFrames>>(module, "KnownFrames", "The frames of a measurement.")
        .def(py::init(
                 [](const AnyMode& mode) { return std::make_unique<Shared<KnownFrames>>(mode); }),
             "mode"_a = "ss-bmd", "Those of this mode.")
        .def("frame", &known_frame, "sequence"_a,
             "The data bits of the frame with this number, and all of its symbols.")
        .def_property_readonly(
            "data_positions",
            [](const Shared<KnownFrames>& frames) {
                return to_array(frames.kernel.data_positions());
            },
            "Where the data lies among a frame's symbols.");

    const py::tuple paper = py::make_tuple("ss-bmd", "bs-bicm", "uniform-bicm");
    module.attr("PAPER_MODES") = paper;
    BlockClass<measurement_source>(module, "measurement_source",
                                   "Known frames of some modes in turn, as samples for a radio.")
        .def(py::init([](const py::object& modes, int frames, double sps, double rolloff,
                         double level, double offset, std::optional<double> peak_db,
                         bool equal_peak, int padding) {
                 return measurement_source::make(as_modes(modes), frames, sps, rolloff, level,
                                                 offset, peak_db, equal_peak, padding);
             }),
             "modes"_a = paper, "frames"_a = 0, "sps"_a = 2, "rolloff"_a = kDefaultRolloff,
             "level"_a = kDefaultLevel, "offset"_a = 0.0, "peak_db"_a = py::none(),
             "equal_peak"_a = false, "padding"_a = 0,
             "frames of each mode, or 0 for no end. With equal_peak, level is every mode's peak "
             "amplitude. The rest is as for modem_tx.")
        .def("frames_sent", &measurement_source::frames_sent, "Of all modes together.");
}

} // namespace gr::ssbmd::bindings
