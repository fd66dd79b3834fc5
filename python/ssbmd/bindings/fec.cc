// SPDX-License-Identifier: GPL-3.0-or-later
#include "arrays.h"

#include <gnuradio/ssbmd/kernels/bch_code.h>

namespace gr::ssbmd::bindings {
namespace {

using SharedDecoder = Shared<LdpcDecoder>;

/*! From an LdpcCode, a built-in code's name or a table's path. */
LdpcCode as_code(const py::object& code) {
    if (py::isinstance<LdpcCode>(code))
        return code.cast<LdpcCode>();
    if (!is_path(code) && !py::isinstance<py::bytes>(code))
        throw py::type_error("code is " + py::repr(code).cast<std::string>() +
                             "; it must be an LdpcCode, a code's name or a table's path");
    return LdpcCode(path_bytes(code));
}

std::vector<std::vector<std::pair<int, int>>> circulants(const LdpcCode& code) {
    std::vector<std::vector<std::pair<int, int>>> groups(code.groups().size());
    for (size_t i = 0; i < groups.size(); ++i)
        for (const auto [layer, shift] : code.groups()[i])
            groups[i].emplace_back(layer, shift);
    return groups;
}

Array<uint8_t> ldpc_encode(const LdpcCode& code, const py::object& bits) {
    const Frames<uint8_t> in = bit_frames(bits, code.k());
    const Frames<uint8_t> out(in.count, code.n());
    for_each_frame(in.count, [&](py::ssize_t i) { code.encode(in[i], out[i]); });
    return out.array;
}

DecodeResult ldpc_decode(SharedDecoder& decoder, const py::object& llr) {
    const Frames<float> in = float_frames(llr, "llr", decoder.kernel.code().n());
    DecodeResult result(in.count, decoder.kernel.code().k());
    decoder.for_each_frame(in.count, [&](py::ssize_t i) {
        result.record(i, decoder.kernel.decode(in[i], result.bits[i]));
    });
    return result;
}

Array<float> ldpc_extrinsics(SharedDecoder& decoder) {
    std::vector<int8_t> soft_bits(decoder.kernel.code().n());
    decoder.alone([&] { decoder.kernel.extrinsics(soft_bits.data()); });
    const float scale = kSoftBitScale * sign_of(decoder.kernel.settings().llr_sign);
    const Frames<float> out(1, decoder.kernel.code().n());
    std::transform(soft_bits.begin(), soft_bits.end(), out[0],
                   [scale](int8_t soft_bit) { return static_cast<float>(soft_bit) / scale; });
    return out.array;
}

Array<uint8_t> bch_encode(const BchCode& code, const py::object& bits) {
    const Frames<uint8_t> in = bit_frames(bits, code.k());
    const Frames<uint8_t> out(in.count, code.n());
    for_each_frame(in.count, [&](py::ssize_t i) {
        std::copy_n(in[i], code.k(), out[i]);
        code.encode(out[i]);
    });
    return out.array;
}

DecodeResult bch_decode(const BchCode& code, const py::object& bits) {
    const Frames<uint8_t> in = bit_frames(bits, code.n());
    DecodeResult result(in.count, code.k());
    std::vector<uint8_t> word(code.n());
    for_each_frame(in.count, [&](py::ssize_t i) {
        std::copy_n(in[i], code.n(), word.data());
        result.record(i, {code.correct(word.data()) >= 0});
        std::copy_n(word.data(), code.k(), result.bits[i]);
    });
    return result;
}

} // namespace

void bind_fec(py::module_& module) {
    py::enum_<LlrSign>(module, "LlrSign", "Which bit a positive LLR stands for.")
        .value("positive_is_zero", LlrSign::positive_is_zero,
               "ln P(0)/P(1), this module's convention.")
        .value("positive_is_one", LlrSign::positive_is_one,
               "ln P(1)/P(0), as in GNU Radio's FEC blocks.");

    py::class_<DecodeResult>(module, "DecodeResult", "What a decoder made of some frames.")
        .def_property_readonly(
            "bits", [](const DecodeResult& result) { return result.bits.array; },
            "uint8 [frames, bits]; junk where not ok.")
        .def_readonly("ok", &DecodeResult::ok, "bool [frames].")
        .def_readonly("iterations", &DecodeResult::iterations,
                      "int32 [frames]: the LDPC decoder's.");

    py::class_<LdpcCode>(module, "LdpcCode", "An LDPC code with the structure of DVB-S2.")
        .def(py::init(&as_code), "name"_a,
             "name is one of names(), like 's2-normal-3/4', or the path of an address table.")
        .def_static(
            "from_table", &LdpcCode::from_table, "text"_a, "name"_a = "custom",
            "The code of an address table: 'n k', then a line for each 360 information bits.")
        .def("table", &LdpcCode::table,
             "The address table, in a form that is equal for equal codes.")
        .def_property_readonly("is_built_in", &LdpcCode::is_built_in, "Whether name is in names().")
        .def_static("names", &LdpcCode::names, "The names of the built-in codes.")
        .def_property_readonly("name", &LdpcCode::name,
                               "As in names(), or the path or name that was given.")
        .def_property_readonly("n", &LdpcCode::n, "The bits of a codeword.")
        .def_property_readonly("k", &LdpcCode::k, "The information bits.")
        .def_property_readonly("edges", &LdpcCode::edges, "The ones in the parity-check matrix.")
        .def_property_readonly("circulants", &circulants,
                               "For each group of 360 information bits, its (layer, shift) pairs.")
        .def("encode", &ldpc_encode, "bits"_a,
             "Bits [frames, k] to systematic codewords, uint8 [frames, n].");

    py::class_<SharedDecoder>(module, "LdpcDecoder", "Layered belief propagation with early stop.")
        .def(py::init(
                 [](const py::object& code, int max_iterations, LlrSign llr_sign, bool give_up) {
                     return std::make_unique<SharedDecoder>(
                         as_code(code), LdpcDecoderSettings{max_iterations, llr_sign, give_up});
                 }),
             "code"_a, "max_iterations"_a = 50, "llr_sign"_a = LlrSign::positive_is_zero,
             "give_up"_a = false, "give_up stops early on frames that will not converge.")
        .def("decode", &ldpc_decode, "llr"_a, "LLRs [frames, n], in nats, to the information bits.")
        .def("extrinsics", &ldpc_extrinsics,
             "The extrinsic LLRs [1, n] of the last frame that was decoded, in nats up to 21.");

    py::class_<BchCode>(module, "BchCode",
                        "The outer BCH code that DVB-S2 puts in front of an LDPC code.")
        .def(py::init([](const py::object& code) { return BchCode(as_code(code)); }), "inner"_a,
             "inner is the LDPC code.")
        .def_property_readonly("n", &BchCode::n, "The bits of a codeword: the LDPC code's k.")
        .def_property_readonly("k", &BchCode::k, "The information bits.")
        .def_property_readonly("t", &BchCode::t, "How many wrong bits it corrects.")
        .def("encode", &bch_encode, "bits"_a,
             "Bits [frames, k] to systematic codewords, uint8 [frames, n].")
        .def("decode", &bch_decode, "bits"_a,
             "Hard decisions [frames, n] to the information bits.");
}

} // namespace gr::ssbmd::bindings
