/// \file
/// What an integration leaves behind at the ends of the sectors.

#ifndef ODEINT_PHASELAG_RADIAL_INTEGRATION_TRACE_HPP
#define ODEINT_PHASELAG_RADIAL_INTEGRATION_TRACE_HPP

#include <odeint_phaselag/radial/numerics/scalar.hpp>

namespace odeint_phaselag::detail::radial {

/// How the error is measured. Two grids can agree by accident, and then show too little of it. That
/// will do for counting levels, or for a first refinement, but a result needs a third.
enum class comparison
{
    none,
    two_grids,
    three_grids
};

/// What a run does besides integrating.
struct run_options
{
    bool count_nodes = false;
    comparison compare = comparison::none;
    bool record = false;
};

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

    /// From the step size.
    double grid = 0;
    /// From the polynomial that stands for V, and from a tail that is left out.
    double model = 0;
    double round_off = 0;
};

/// A row of solutions at every grid point of one sector, in the scale of its entry. Points are
/// counted outward.
template <class Scalar>
struct sector_record
{
    const Scalar& value(std::size_t n, std::size_t lane) const
    {
        return rows[2 * (outward ? n : table.size() - 1 - n) * row_length + lane];
    }

    /// To point n + 1. Subtracting values would lose the slope where steps are tiny.
    Scalar difference(std::size_t n, std::size_t lane) const
    {
        return outward ? rows[(2 * n + 3) * row_length + lane]
                       : -rows[(2 * (table.size() - n) - 1) * row_length + lane];
    }

    bool outward;
    std::size_t row_length;
    /// h^2 V at each point.
    std::vector<Scalar> table;
    /// As march_kernel records them.
    std::vector<Scalar> rows;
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

    /// The error of sector s, times `weight` in the scale of a boundary.
    error_parts error_of(std::size_t s, std::size_t boundary, std::size_t lane, double weight) const
    {
        return errors[at(exit_of(s), lane)] * (square(scale(exit_of(s), boundary, lane)) * weight);
    }

    /// Makes room for a run. The last energy pads the row.
    void allocate(const std::vector<double>& row, std::size_t sectors)
    {
        energies = row;
        energies.resize(row_length, row.back());
        const std::size_t size = (sectors + 1) * row_length;
        values.resize(size);
        slopes.resize(size);
        exponents.resize(size);
        nodes.resize(size);
        squares.resize(size);
        errors.resize(size);
        relative_errors.resize(size);
        records.assign(sectors, nullptr);
    }

    /// Where march_kernel is to record a sector with this table.
    Scalar* new_record(std::size_t sector, const std::vector<Scalar>& table)
    {
        records[sector] = std::make_shared<sector_record<Scalar>>(sector_record<Scalar>{
            outward, row_length, table, std::vector<Scalar>(2 * table.size() * row_length)});
        return records[sector]->rows.data();
    }

    /// Turns the plain sum over a sector into the trapezoidal rule with its first end correction.
    void correct_squares(std::size_t entry, std::size_t exit, double h)
    {
        const auto end_term = [this](std::size_t i, double outward_step) -> double {
            const double product = std::real(values[i]) * std::real(slopes[i]) +
                                   std::imag(values[i]) * std::imag(slopes[i]);
            return std::norm(values[i]) / 2 + outward_step * product * (1.0 / 6);
        };
        squares[exit] = h * (squares[exit] - end_term(entry, -h) - end_term(exit, h));
    }

    /// The equation is linear, so a power of two can be divided out before it overflows.
    void rescale(std::size_t i, double length)
    {
        const double size = size_of(values[i]) + length * size_of(slopes[i]);
        if (!(size > 0x1p100 || (size < 0x1p-100 && size > 0)))
            return;
        const int exponent = std::ilogb(size);
        const double factor = std::ldexp(1.0, -exponent);
        exponents[i] += exponent;
        values[i] *= factor;
        slopes[i] *= factor;
        squares[i] *= square(factor);
        errors[i] = errors[i] * square(factor);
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
    /// If the grids were compared: the errors, and the grid's share relative to the solution.
    std::vector<error_parts> errors;
    std::vector<double> relative_errors;
    /// For each sector, if the grid points were recorded.
    std::vector<std::shared_ptr<sector_record<Scalar>>> records;
};

} // namespace odeint_phaselag::detail::radial

#endif // ODEINT_PHASELAG_RADIAL_INTEGRATION_TRACE_HPP
