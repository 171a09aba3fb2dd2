/// \file
/// What an integration leaves behind at the ends of the sectors.

#ifndef ODEINT_PHASELAG_RADIAL_TRACE_HPP
#define ODEINT_PHASELAG_RADIAL_TRACE_HPP

#include <odeint_phaselag/radial/scalar.hpp>

#include <cstddef>
#include <cstdint>
#include <vector>

namespace odeint_phaselag::detail::radial {

/// The error that a sector adds to the Wronskian of a solution with the exact one. The Wronskian is
/// conserved, so these add up, and every result is a known multiple of their sum: for example, the
/// error of a phase shift is the sum over k times the squared amplitude.
struct error_parts
{
    double total() const { return grid + model + round_off; }

    error_parts operator*(double factor) const
    {
        return {grid * factor, model * factor, round_off * factor};
    }

    error_parts& operator+=(const error_parts& other)
    {
        grid += other.grid;
        model += other.model;
        round_off += other.round_off;
        return *this;
    }

    /// From the step size.
    double grid = 0;
    /// From the polynomial that stands for V, and from a tail that is left out.
    double model = 0;
    double round_off = 0;
};

/// A row of solutions, one in each lane. Boundary s is the inner end of sector s. All that belongs
/// to a sector is kept at the boundary where the solution leaves it, in the scale that holds there.
template <class Scalar>
struct trace
{
    std::size_t at(std::size_t boundary, std::size_t lane) const
    {
        return boundary * row_length + lane;
    }

    /// The boundary at which the solution leaves a sector.
    std::size_t exit_of(std::size_t sector) const { return outward ? sector + 1 : sector; }
    std::size_t entry_of(std::size_t sector) const { return outward ? sector : sector + 1; }

    value_and_slope<Scalar> solution(std::size_t boundary, std::size_t lane) const
    {
        return {values[at(boundary, lane)], slopes[at(boundary, lane)]};
    }

    /// What converts a value from the scale of one boundary to that of another.
    double scale(std::size_t from, std::size_t to, std::size_t lane) const
    {
        return scaled(1.0, exponents[at(from, lane)] - exponents[at(to, lane)]);
    }

    bool outward = true;
    std::size_t row_length = 0;
    std::vector<double> energies;
    /// y and its slope along the direction of travel, divided by 2^exponent.
    std::vector<Scalar> values;
    std::vector<Scalar> slopes;
    std::vector<int> exponents;
    /// The zeros of y so far, if they were counted.
    std::vector<std::uint64_t> nodes;
    /// The integral of abs(y)^2 over the sector, to a few digits.
    std::vector<double> squares;
    /// If the grids were compared: the errors, and the relative error of the solution from its
    /// grid.
    std::vector<error_parts> errors;
    std::vector<double> relative_errors;
    /// If the grid points were recorded: march_kernel's record for each sector, in the scale of its
    /// entry.
    std::vector<std::vector<Scalar>> records;
};

} // namespace odeint_phaselag::detail::radial

#endif // ODEINT_PHASELAG_RADIAL_TRACE_HPP
