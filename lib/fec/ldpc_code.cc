// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ssbmd/kernels/ldpc_code.h>

#include "support/embedded_file.h"
#include "support/require.h"

namespace gr::ssbmd {
namespace {

constexpr EmbeddedFile kTables[] = {
#include "ldpc_tables.inc"
};

} // namespace

LdpcCode::LdpcCode(const std::string& name) : name_(lower_case(name)) {
    const char* table = embedded_text(kTables, name_);
    if (table == nullptr)
        refuse("unknown code '", name, "'; the codes are ", listed(names()));
    std::istringstream lines(table);
    lines >> n_ >> k_ >> std::ws;
    for (std::string line; std::getline(lines, line);) {
        std::istringstream addresses(line);
        auto& group = groups_.emplace_back();
        for (int address = 0; addresses >> address;)
            group.push_back(
                {address % layers(), (kCirculantSize - address / layers()) % kCirculantSize});
    }
}

std::vector<std::string> LdpcCode::names() { return embedded_names(kTables); }

int LdpcCode::edges() const {
    int count = 2 * (n_ - k_) - 1;
    for (const auto& group : groups_)
        count += kCirculantSize * static_cast<int>(group.size());
    return count;
}

} // namespace gr::ssbmd
