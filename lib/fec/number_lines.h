// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <string>
#include <vector>

namespace gr::ssbmd {

struct NumberLine {
    int number; //!< in the text, from 1
    std::vector<int> values;
};

/*!
 * The lines that hold numbers, from a text as an editor or a spreadsheet saves it: ASCII, UTF-8 or
 * UTF-16, with any line ends. Blanks, commas, semicolons and quotes separate; # starts a comment.
 * \throws std::invalid_argument for a word that is not a whole number from 0 up
 */
std::vector<NumberLine> read_number_lines(const std::string& bytes);

} // namespace gr::ssbmd
