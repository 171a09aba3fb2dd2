/// \file
/// The symmetric families. Each is its left-hand side; the b's are derived from it.

#ifndef ODEINT_PHASELAG_METHOD_FAMILY_HPP
#define ODEINT_PHASELAG_METHOD_FAMILY_HPP

#include <array>
#include <cstddef>

namespace odeint_phaselag {

/// A family is the a_0 ... a_k of  sum a_|j| y_(n+j) = h^2 sum b_|j| f_(n+j).
namespace family {

/// Eight steps, order 8. Quinlan and Tremaine (1990); the base of the phase-fitted methods of
/// Anastassi, Vlachos and Simos.
struct quinlan_tremaine8
{
    static constexpr const char* name = "quinlan_tremaine8";
    static constexpr std::array<int, 5> a = {0, -1, 2, -2, 1};
};

/// Ten steps, order 10. Quinlan and Tremaine (1990).
struct quinlan_tremaine10
{
    static constexpr const char* name = "quinlan_tremaine10";
    static constexpr std::array<int, 6> a = {-2, 1, -1, 1, -1, 1};
};

/// Twelve steps, order 12. Quinlan and Tremaine (1990).
struct quinlan_tremaine12
{
    static constexpr const char* name = "quinlan_tremaine12";
    static constexpr std::array<int, 7> a = {0, 0, 0, -1, 2, -2, 1};
};

/// Eight steps, order 8, with few step-size resonances. Method 803 of the codes for Hairer, Lubich
/// and Wanner, "Geometric Numerical Integration".
struct hairer_lubich8
{
    static constexpr const char* name = "hairer_lubich8";
    static constexpr std::array<int, 5> a = {0, 0, 0, -1, 1};
};

} // namespace family

namespace detail {

template <class Family>
inline constexpr std::size_t half_steps = Family::a.size() - 1;

/// The c_0 ... c_(k-1) that remain when (z - 1)^2 is divided out of the a's:
/// a_j = c_(j-1) - 2 c_j + c_(j+1).
template <class Family>
constexpr std::array<int, half_steps<Family>> reduced_coefficients()
{
    std::array<int, half_steps<Family>> c{};
    for (std::size_t j = 0; j < c.size(); ++j)
        for (std::size_t i = j + 1; i <= c.size(); ++i)
            c[j] += static_cast<int>(i - j) * Family::a[i];
    return c;
}

/// A family with its number of fitting conditions.
template <class Family, std::size_t Fitted>
struct method
{
    static_assert(Fitted <= half_steps<Family>,
                  "odeint_phaselag: Fitted runs from 0 to half the number of steps");

    using family_type = Family;
    static constexpr std::size_t fitted = Fitted;
    static constexpr std::size_t k = half_steps<Family>;
    static constexpr std::size_t steps = 2 * k;
    static constexpr std::array<int, k> c = reduced_coefficients<Family>();
};

} // namespace detail
} // namespace odeint_phaselag

#endif // ODEINT_PHASELAG_METHOD_FAMILY_HPP
