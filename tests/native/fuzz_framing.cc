// SPDX-License-Identifier: GPL-3.0-or-later
//
// The header's decoder on any symbols, and payloads with any fields under a good CRC.

#include "air/frame/packets.h"
#include "air/single_carrier/opening.h"
#include "check.h"
#include "fec/crc.h"
#include "support/bits.h"

using namespace gr::ssbmd;

namespace {

/*! The bits of a frame whose unwhitened bytes start with \p data. */
std::vector<uint8_t> forge(const Mode& mode, const Header& header, const uint8_t* data,
                           size_t size) {
    const size_t covered = mode.data_bits() / 8 - 4;
    const auto sealed = [&](size_t count) {
        std::vector<uint8_t> bytes(data, data + std::min(count, covered));
        bytes.resize(covered);
        const uint32_t crc = crc32(bytes.data(), covered, crc32(header.bytes().data(), 4));
        for (int shift = 24; shift >= 0; shift -= 8)
            bytes.push_back(static_cast<uint8_t>(crc >> shift));
        return bytes;
    };
    // An idle frame is all zeros and a CRC, so it gives the whitening away.
    std::vector<uint8_t> bits(mode.data_bits());
    write_payload(mode, header, {}, bits.data());
    const std::vector<uint8_t> idle = sealed(0);
    const std::vector<uint8_t> wanted = sealed(size);
    for (size_t i = 0; i < wanted.size(); ++i)
        unpack_byte(pack_byte(&bits[8 * i]) ^ idle[i] ^ wanted[i], &bits[8 * i]);
    return bits;
}

} // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
    if (size == 0)
        return 0;
    std::array<Sample, kHeaderSymbols> symbols{};
    std::memcpy(as_floats(symbols.data()), data, std::min(size, sizeof symbols));
    read_header(symbols.data());

    static const Mode mode = Mode::preset("pas-short-0.50");
    const Header header;
    Payload payload;
    check(read_payload(mode, header, forge(mode, header, data, 0).data(), payload),
          "the forger's CRC is good");
    PacketAssembler assembler;
    for (size_t start = 0; start < size; start += 64)
        if (read_payload(mode, header, forge(mode, header, data + start, size - start).data(),
                         payload)) {
            check(static_cast<int>(payload.data.size()) <= air_frame_bytes(mode),
                  "the data fits the frame");
            assembler.take(header, payload, [](const std::vector<uint8_t>& packet) {
                check(packet.size() <= kMaxPacketBytes, "a packet is bounded");
            });
        }
    return 0;
}
