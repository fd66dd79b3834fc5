// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/require.h"

#include <cerrno>
#include <cstring>
#include <fstream>

namespace gr::ssbmd {

/*!
 * A file's bytes. Of one with more than \p limit, only enough to tell that.
 * \param what its kind, for the error
 */
inline std::string read_small_file(const std::string& path, size_t limit, const char* what) {
    std::ifstream file(path, std::ios::binary);
    std::string content(limit + 1, '\0');
    file.read(content.data(), static_cast<std::streamsize>(content.size()));
    if (!file.is_open() || file.bad())
        refuse("cannot read the ", what, " ", path, ": ", std::strerror(errno));
    content.resize(file.gcount());
    return content;
}

} // namespace gr::ssbmd
