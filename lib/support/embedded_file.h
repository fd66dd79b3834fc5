// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <string>
#include <vector>

namespace gr::ssbmd {

/*! A text file that ssbmd_embed() in CMake compiled into the library. */
struct EmbeddedFile {
    const char* name;
    const char* text;
};

/*! The canonical spelling of a file's name, or of a word in it. Independent of the locale. */
inline std::string lower_case(std::string word) {
    for (char& letter : word)
        if (letter >= 'A' && letter <= 'Z')
            letter = static_cast<char>(letter - 'A' + 'a');
    return word;
}

template <typename Files>
std::vector<std::string> embedded_names(const Files& files) {
    std::vector<std::string> names;
    for (const EmbeddedFile& file : files)
        names.emplace_back(file.name);
    return names;
}

/*! The text of the file called \p name, or null. */
template <typename Files>
const char* embedded_text(const Files& files, const std::string& name) {
    for (const EmbeddedFile& file : files)
        if (name == file.name)
            return file.text;
    return nullptr;
}

} // namespace gr::ssbmd
