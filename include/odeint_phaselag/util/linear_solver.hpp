/// \file
/// Gaussian elimination for the small systems that define the weights.

#ifndef ODEINT_PHASELAG_UTIL_LINEAR_SOLVER_HPP
#define ODEINT_PHASELAG_UTIL_LINEAR_SOLVER_HPP

#include <odeint_phaselag/util/twofold.hpp>

#include <array>
#include <cstddef>
#include <utility>

namespace odeint_phaselag::detail {

/// An LU factorisation with row pivoting.
template <class T, std::size_t N>
class linear_solver
{
public:
    using vector_type = std::array<T, N>;
    using matrix_type = std::array<vector_type, N>;

    ODEINT_PHASELAG_COLD explicit linear_solver(matrix_type matrix) : m_lu(std::move(matrix))
    {
        for (std::size_t c = 0; c < N; ++c) {
            m_pivot[c] = c;
            for (std::size_t r = c + 1; r < N; ++r)
                if (gauge<T>::size(m_lu[r][c]) > gauge<T>::size(m_lu[m_pivot[c]][c]))
                    m_pivot[c] = r;
            std::swap(m_lu[c], m_lu[m_pivot[c]]);
            for (std::size_t r = c + 1; r < N; ++r) {
                m_lu[r][c] = m_lu[r][c] / m_lu[c][c];
                for (std::size_t j = c + 1; j < N; ++j)
                    m_lu[r][j] = m_lu[r][j] - m_lu[r][c] * m_lu[c][j];
            }
        }
    }

    ODEINT_PHASELAG_COLD vector_type solve(vector_type x) const
    {
        for (std::size_t r = 0; r < N; ++r) {
            std::swap(x[r], x[m_pivot[r]]);
            for (std::size_t j = 0; j < r; ++j)
                x[r] = x[r] - m_lu[r][j] * x[j];
        }
        for (std::size_t r = N; r-- > 0;) {
            for (std::size_t j = r + 1; j < N; ++j)
                x[r] = x[r] - m_lu[r][j] * x[j];
            x[r] = x[r] / m_lu[r][r];
        }
        return x;
    }

private:
    matrix_type m_lu;
    std::array<std::size_t, N> m_pivot{};
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_UTIL_LINEAR_SOLVER_HPP
