// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cmath>
#include <cstddef>

namespace gr::ssbmd {

/*!
 * Solves A x = b for a symmetric, positive definite A, given by rows, of which it reads the lower
 * half. It overwrites \p b with x, and \p a with its Cholesky factor.
 */
inline void solve_positive_definite(double* a, double* b, ptrdiff_t size) {
    for (ptrdiff_t i = 0; i < size; ++i) {
        double* row = a + i * size;
        for (ptrdiff_t j = 0; j <= i; ++j) {
            double rest = row[j];
            for (ptrdiff_t k = 0; k < j; ++k)
                rest -= row[k] * a[j * size + k];
            row[j] = j < i ? rest / a[j * size + j] : std::sqrt(rest);
        }
        for (ptrdiff_t k = 0; k < i; ++k)
            b[i] -= row[k] * b[k];
        b[i] /= row[i];
    }
    for (ptrdiff_t i = size - 1; i >= 0; --i) {
        for (ptrdiff_t k = i + 1; k < size; ++k)
            b[i] -= a[k * size + i] * b[k];
        b[i] /= a[i * size + i];
    }
}

} // namespace gr::ssbmd
