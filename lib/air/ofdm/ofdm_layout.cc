// SPDX-License-Identifier: GPL-3.0-or-later
#include "air/ofdm/ofdm_layout.h"

#include "shaping/scrambler.h"

#include <numeric>

namespace gr::ssbmd {
namespace {

/*! At least one cell in this many is a pilot. */
constexpr int kCellsPerPilot = 32;
constexpr uint32_t kPreambleSeed = 0x1C5E72;
constexpr uint32_t kPilotSeed = 0x35A9C3;

int cells_in(int size) {
    int count = 0;
    for (int index = 0; index < kSubcarriers; index += kSubcarriers / size)
        count += is_used(index) ? 1 : 0;
    return count;
}

Samples pseudo_random_qpsk(size_t count, uint32_t seed) {
    const std::vector<uint8_t> bits = pseudo_random_bits(2 * count, seed);
    Samples symbols(count);
    for (size_t i = 0; i < count; ++i)
        symbols[i] = qpsk(bits[2 * i], bits[2 * i + 1]);
    return symbols;
}

/*! Near the golden section of \p count, so that any run of data is spread evenly. */
int64_t interleaver_step(int64_t count) {
    int64_t step = count * 618 / 1000;
    while (std::gcd(step, count) != 1)
        ++step;
    return step;
}

} // namespace

const Samples& preamble_pilots() {
    static const Samples cells = [] {
        const Samples symbols = pseudo_random_qpsk(kPreamblePeriod / 2, kPreambleSeed);
        Samples made(kPreamblePeriod);
        for (int m = 0; m < kPreamblePeriod; m += 2)
            made[m] = is_used(kPreambleStride * m) ? symbols[m / 2] : 0;
        return made;
    }();
    return cells;
}

void write_preamble(const Header& header, Sample* cells) {
    std::array<Sample, kHeaderSymbols> symbols;
    write_header(header, symbols.data());
    for (int m = 0; m < kPreamblePeriod; ++m)
        cells[m] = m % 2 == 0 ? preamble_pilots()[m] : symbols[m / 2];
}

std::vector<OfdmLayout::Row> OfdmLayout::rows_for(const Mode& mode) {
    static const int kCells[] = {cells_in(kPreamblePeriod), cells_in(kCentre),
                                 cells_in(kSubcarriers)};
    std::vector<Row> rows = {{kPreambleGuard, kPreamblePeriod, kCells[0]},
                             {kPreambleGuard + kPreamblePeriod, kPreamblePeriod, kCells[0]}};
    const int data = mode.symbols() / 2;
    for (int left = data + (data + kCellsPerPilot - 2) / (kCellsPerPilot - 1); left > 0;) {
        const int kind = left <= kCells[0] ? 0 : (left <= kCells[1] ? 1 : 2);
        rows.push_back({length_of(rows) + kGuard, kPreamblePeriod << kind, kCells[kind]});
        left -= kCells[kind];
    }
    return rows;
}

OfdmLayout::OfdmLayout(const Mode& mode) : rows(rows_for(mode)), data_places(mode.symbols() / 2) {
    std::vector<int> places;
    for (int row = kPreambleRows; row < static_cast<int>(rows.size()); ++row)
        for (int index = 0; index < kSubcarriers; index += kSubcarriers / rows[row].size)
            if (is_used(index))
                places.push_back(row * kSubcarriers + index);
    const auto all = static_cast<int64_t>(places.size());
    const auto data = static_cast<int64_t>(data_places.size());
    std::vector<int> free_places;
    for (int64_t cell = 0; cell < all; ++cell) {
        const bool is_pilot = (cell + 1) * (all - data) / all > cell * (all - data) / all;
        (is_pilot ? pilot_places : free_places).push_back(places[cell]);
    }
    const int64_t step = interleaver_step(data);
    for (int64_t i = 0; i < data; ++i)
        data_places[i] = free_places[i * step % data];
    pilots = pseudo_random_qpsk(pilot_places.size(), kPilotSeed);
}

} // namespace gr::ssbmd
