// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ssbmd/kernels/ldpc_code.h>

#include "fec/address_table.h"
#include "support/embedded_file.h"
#include "support/small_file.h"

#include <algorithm>
#include <filesystem>
#include <utility>

namespace gr::ssbmd {
namespace {

constexpr EmbeddedFile kTables[] = {
#include "ldpc_tables.inc"
};

const char* built_in_table(const std::string& name) {
    return embedded_text(kTables, lower_case(name));
}

std::string find_table(const std::string& name_or_path) {
    if (const char* table = built_in_table(name_or_path))
        return table;
    std::error_code error;
    const auto status = std::filesystem::status(name_or_path, error);
    if (status.type() == std::filesystem::file_type::not_found)
        refuse("unknown code '", name_or_path, "', and no file has that path; the codes are ",
               listed(LdpcCode::names()));
    // Opening a named pipe would wait for a writer.
    require(std::filesystem::is_regular_file(status), "cannot read the table ", name_or_path, ": ",
            error ? error.message() : "it is not a regular file");
    return read_small_file(name_or_path, LdpcCode::kMaxTableBytes, "table");
}

/*! Address a is lane a / q of its layer, and checks bit 0. So shift = -lane, and lane = -shift. */
int negated(int lane) { return (LdpcCode::kCirculantSize - lane) % LdpcCode::kCirculantSize; }

} // namespace

LdpcCode::LdpcCode(const std::string& name_or_path)
    : LdpcCode(name_or_path, find_table(name_or_path)) {}

LdpcCode::LdpcCode(std::string name, const std::string& text) : name_(std::move(name)) {
    if (is_built_in())
        name_ = lower_case(name_);
    AddressTable table;
    try {
        table = parse_address_table(text);
    } catch (const std::invalid_argument& error) {
        refuse(name_, ": ", error.what());
    }
    n_ = table.n;
    k_ = table.k;
    for (std::vector<int>& addresses : table.groups) {
        // The order decides how the decoder rounds, so equal codes must have the same one.
        std::sort(addresses.begin(), addresses.end());
        auto& group = groups_.emplace_back();
        for (const int address : addresses)
            group.push_back({address % layers(), negated(address / layers())});
    }
}

LdpcCode LdpcCode::from_table(const std::string& text, const std::string& name) {
    require(!name.empty(), "a code's name must not be empty");
    LdpcCode code(name, text);
    require(!code.is_built_in() || code.table() == LdpcCode(name).table(), "the name '", name,
            "' belongs to a built-in code with another table");
    return code;
}

std::vector<std::string> LdpcCode::names() { return embedded_names(kTables); }

bool LdpcCode::is_built_in() const { return built_in_table(name_) != nullptr; }

std::string LdpcCode::table() const {
    std::string lines = std::to_string(n_) + ' ' + std::to_string(k_) + '\n';
    for (const auto& group : groups_) {
        for (const auto [layer, shift] : group)
            lines += std::to_string(negated(shift) * layers() + layer) + ' ';
        lines.back() = '\n';
    }
    return lines;
}

int LdpcCode::edges() const {
    int count = 2 * (n_ - k_) - 1;
    for (const auto& group : groups_)
        count += kCirculantSize * static_cast<int>(group.size());
    return count;
}

} // namespace gr::ssbmd
