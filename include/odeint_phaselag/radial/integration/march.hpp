/// \file
/// phase_fitted8_d3 across one sector of even steps, with an energy in each SIMD lane.

#ifndef ODEINT_PHASELAG_RADIAL_INTEGRATION_MARCH_HPP
#define ODEINT_PHASELAG_RADIAL_INTEGRATION_MARCH_HPP

// The stepper passes its history through memory at every step, since it must call a functor in
// between. Here the force is known, so a pack of energies crosses a sector in registers. Time is
// counted in steps: the equation is  y'' = f = q y,  with q = h^2 (V - E). For the second
// differences s, the method is  sum c_|j| s_(n+j) = sum b_|j| f_(n+j),  with c = 1, 1, 0, 1.

#include <odeint_phaselag/method/weight_table.hpp>
#include <odeint_phaselag/radial/grid/mesh.hpp>
#include <odeint_phaselag/radial/numerics/simd.hpp>

namespace odeint_phaselag::detail::radial {

using scheme = method<family::quinlan_tremaine8, 4>;

/// The weights for the start of a sector, its steps and its final slope. All are exact for the
/// forces for which the fitted method is. Below, f is h^2 y''.
struct weight_layout
{
    /// After the k b's come rows of weights on f_0 ... f_(2k-1). Row 0 gives y_1 - y_0 - h y'_0,
    /// and row j gives y_(j+1) - 2 y_j + y_(j-1). The rows from k on mirror the earlier ones.
    static constexpr std::size_t rows = scheme::k;
    static constexpr std::size_t size = rows + scheme::k * scheme::steps;

    static constexpr std::size_t index(std::size_t row, std::size_t point)
    {
        constexpr std::size_t last = scheme::steps - 1;
        return row < scheme::k ? rows + row * scheme::steps + point
                               : rows + (last - row) * scheme::steps + (last - point);
    }

    template <class T>
    static std::array<T, size> solve(const T& w)
    {
        using row = std::array<T, scheme::steps>;
        std::array<T, size> result{};
        const std::array<T, scheme::k> step = solve_b<scheme, T>(w);
        std::copy(step.begin(), step.end(), result.begin());

        // y_j - y_0 - j h y'_0 for three j in turn.
        const linear_solver<T, scheme::steps> solver = collocation<scheme, T>(w);
        row before{};
        row here{};
        for (std::size_t j = 0; j < scheme::k; ++j) {
            const T point(-static_cast<int>(j + 1));
            const row after = solver.solve(integrals<scheme, T>(basis<scheme, T>(w, point), 2));
            for (std::size_t i = 0; i < scheme::steps; ++i)
                result[index(j, i)] = after[i] - T(2) * here[i] + before[i];
            before = here;
            here = after;
        }
        return result;
    }
};

using weight_values = std::array<double, weight_layout::size>;

/// The weights at w = (omega h)^2, from a table that is built on first use.
template <class Real>
std::array<Real, weight_layout::size> fitted_weights(Real w)
{
    constexpr double reach = largest_v * largest_v;
    static const weight_table<weight_layout, Real> table(0, reach);
    return table(std::clamp(w, -reach, reach));
}

/// A row of several energies is padded to a multiple of this, which is two of the widest vectors.
inline constexpr std::size_t lane_group = 16;

/// A pack of solutions on their way across a sector.
template <class Lanes>
struct march_state
{
    using pack = typename Lanes::pack;
    using real_pack = typename Lanes::real_pack;
    using bit_pack = typename Lanes::bit_pack;

    /// Takes a step, and enters f_n and s_n in the sums for the next six. `known` is s_n - b_3 f_n.
    BOOST_FORCEINLINE void advance(const double (&b)[scheme::k], const pack& force,
                                   const pack& second, const pack& known)
    {
        static_assert(scheme::c[0] == 1 && scheme::c[1] == 1 && scheme::c[2] == 0 &&
                      scheme::c[3] == 1);
        pending[0] = b[2] * force + pending[1];
        pending[1] = b[1] * force + (pending[2] - second);
        pending[2] = b[0] * force + (pending[3] - second);
        pending[3] = b[1] * force + (pending[4] - second);
        pending[4] = b[2] * force + pending[5];
        pending[5] = -known;
        difference += second;
        value += difference;
    }

    /// Counts a change of sign, but only where q < 0. A forbidden stretch holds one node at most,
    /// and where a solution has decayed there, the method's parasitic solutions could fake more.
    /// Of a complex solution, the real part counts.
    BOOST_FORCEINLINE void count_node(const pack& q)
    {
        bit_pack value_bits;
        bit_pack q_bits;
        std::memcpy(&value_bits, &value, sizeof value_bits);
        std::memcpy(&q_bits, &q, sizeof q_bits);
        const bit_pack change = (value_bits ^ sign) & q_bits;
        nodes += change >> 63;
        sign ^= change;
    }

    /// h^2 E
    real_pack energy;
    pack value;
    /// y_n - y_(n-1)
    pack difference;
    pack pending[6];
    real_pack squares;
    bit_pack sign;
    bit_pack nodes;
};

/// Takes a row of solutions across a sector. Slopes are taken along the direction of travel.
template <class Scalar>
struct march_kernel
{
    void operator()() const
    {
        if constexpr (std::is_same_v<Scalar, double>)
            if (lanes > 1)
                return run_vectorised(*this);
        for (std::size_t lane = 0; lane < lanes; ++lane)
            cross<one_lane<Scalar>, 1>(lane);
    }

    /// Two packs are interleaved to hide the latency of each step.
    template <class Lanes>
    BOOST_FORCEINLINE void run() const
    {
        for (std::size_t lane = 0; lane < lanes; lane += 2 * Lanes::width)
            cross<Lanes, 2>(lane);
    }

    /// h^2 V at the first grid point, and the distance to the next in that table: 1 or -1.
    const Scalar* table;
    std::ptrdiff_t direction;
    std::size_t steps;
    double h;
    const double* weights;

    std::size_t lanes;
    const double* energies;
    const Scalar* first_values;
    const Scalar* first_slopes;
    Scalar* last_values;
    Scalar* last_slopes;
    /// The sum of abs(y)^2 over all grid points.
    double* squares;
    /// The zeros of y are counted only if this is not null.
    std::uint64_t* nodes;
    /// If not null, rows 2n and 2n + 1 take y_n and y_n - y_(n-1). A row has this length.
    Scalar* record;
    std::size_t row_length;

private:
    static constexpr std::size_t points = scheme::steps;

    BOOST_FORCEINLINE const Scalar& potential(std::size_t n) const
    {
        return table[static_cast<std::ptrdiff_t>(n) * direction];
    }

    /// The forces at the first 8 points, by collocation. The equation is linear, so that is one
    /// linear system. It is nearly triangular with a unit diagonal, and needs no pivoting.
    template <class Pack>
    BOOST_FORCEINLINE void collocate(const Pack (&q)[points], const Pack& value, const Pack& slope,
                                     Pack (&force)[points]) const
    {
        // Column j belongs to y_j. Column 0 is known, and becomes the right-hand side.
        Pack matrix[points - 1][points];
        ODEINT_PHASELAG_UNROLL
        for (std::size_t i = 0; i + 1 < points; ++i) {
            Pack row[points];
            ODEINT_PHASELAG_UNROLL
            for (std::size_t j = 0; j < points; ++j) {
                const double difference = j == i ? (i == 0 ? -1 : -2) : j + 1 == i || j == i + 1;
                row[j] = difference - weights[weight_layout::index(i, j)] * q[j];
            }
            row[0] *= -value;
            if (i == 0)
                row[0] += slope;
            ODEINT_PHASELAG_UNROLL
            for (std::size_t earlier = 0; earlier < i; ++earlier) {
                row[0] -= row[earlier + 1] * matrix[earlier][0];
                ODEINT_PHASELAG_UNROLL
                for (std::size_t j = earlier + 2; j < points; ++j)
                    row[j] -= row[earlier + 1] * matrix[earlier][j];
            }
            const Pack inverse = 1.0 / row[i + 1];
            matrix[i][0] = row[0] * inverse;
            ODEINT_PHASELAG_UNROLL
            for (std::size_t j = i + 2; j < points; ++j)
                matrix[i][j] = row[j] * inverse;
        }
        Pack y[points];
        force[0] = q[0] * value;
        ODEINT_PHASELAG_UNROLL
        for (std::size_t j = points - 1; j > 0; --j) {
            y[j] = matrix[j - 1][0];
            ODEINT_PHASELAG_UNROLL
            for (std::size_t later = points - 1; later > j; --later)
                y[j] -= matrix[j - 1][later] * y[later];
            force[j] = q[j] * y[j];
        }
    }

    /// Brings a zeroed pack to grid point 7. Its differences come from the forces, not from rounded
    /// values.
    template <class Lanes>
    BOOST_FORCEINLINE void start(march_state<Lanes>& state, std::size_t lane,
                                 const double (&b)[scheme::k],
                                 typename Lanes::pack (&force)[points]) const
    {
        using pack = typename Lanes::pack;
        std::memcpy(&state.energy, energies + lane, sizeof state.energy);
        std::memcpy(&state.value, first_values + lane, sizeof(pack));
        std::memcpy(&state.difference, first_slopes + lane, sizeof(pack));
        std::memcpy(&state.sign, first_values + lane, sizeof state.sign);
        state.energy *= h * h;
        state.difference *= h;

        pack q[points];
        ODEINT_PHASELAG_UNROLL
        for (std::size_t n = 0; n < points; ++n)
            q[n] = potential(n) - state.energy;
        collocate(q, state.value, state.difference, force);
        ODEINT_PHASELAG_UNROLL
        for (std::size_t n = 0; n + 1 < points; ++n) {
            pack second{};
            ODEINT_PHASELAG_UNROLL
            for (std::size_t j = 0; j < points; ++j)
                second += weights[weight_layout::index(n, j)] * force[j];
            observe(state, q[n], n, lane);
            const pack known = second - b[3] * force[n];
            state.advance(b, force[n], second, known);
        }
    }

    template <class State, class Pack>
    BOOST_FORCEINLINE void observe(State& state, const Pack& q, std::size_t n,
                                   std::size_t lane) const
    {
        if constexpr (std::is_same_v<Scalar, double>)
            state.squares += state.value * state.value;
        else
            state.squares += std::norm(state.value);
        if (nodes != nullptr)
            state.count_node(q);
        if (record != nullptr) {
            const Pack value = state.value;
            const Pack difference = state.difference;
            std::memcpy(record + 2 * n * row_length + lane, &value, sizeof value);
            std::memcpy(record + (2 * n + 1) * row_length + lane, &difference, sizeof difference);
        }
    }

    template <class Lanes, std::size_t Packs>
    BOOST_FORCEINLINE void cross(std::size_t lane) const
    {
        using pack = typename Lanes::pack;
        // A copy that no store can change, so that its members stay in registers.
        const march_kernel self = *this;
        const double b[scheme::k] = {weights[0], weights[1], weights[2], weights[3]};
        // Grid point n has the place n % 8.
        pack forces[Packs][points];
        march_state<Lanes> started[Packs]{};
        for (std::size_t p = 0; p < Packs; ++p)
            self.start(started[p], lane + p * Lanes::width, b, forces[p]);

        march_state<Lanes> states[Packs];
        ODEINT_PHASELAG_UNROLL
        for (std::size_t p = 0; p < Packs; ++p)
            states[p] = started[p];
        for (std::size_t n = points - 1; n < self.steps; ++n) {
            ODEINT_PHASELAG_UNROLL
            for (std::size_t p = 0; p < Packs; ++p) {
                march_state<Lanes>& state = states[p];
                const pack q = self.potential(n) - state.energy;
                const pack force = q * state.value;
                const pack known = state.pending[0];
                const pack second = b[3] * force + known;
                forces[p][n % points] = force;
                self.observe(state, q, n, lane + p * Lanes::width);
                state.advance(b, force, second, known);
            }
        }
        ODEINT_PHASELAG_UNROLL
        for (std::size_t p = 0; p < Packs; ++p)
            self.finish(states[p], lane + p * Lanes::width, forces[p]);
    }

    template <class Lanes>
    BOOST_FORCEINLINE void finish(march_state<Lanes>& state, std::size_t lane,
                                  typename Lanes::pack (&force)[points]) const
    {
        using pack = typename Lanes::pack;
        const pack value = state.value;
        force[steps % points] = (potential(steps) - state.energy) * value;
        pack sum{};
        ODEINT_PHASELAG_UNROLL
        for (std::size_t age = 0; age < points; ++age)
            sum += weights[weight_layout::index(0, age)] * force[(steps - age) % points];
        const pack slope = (state.difference + sum) / h;
        // At the end a change of sign counts, whatever q is.
        const pack negative = pack{} - 1.0;
        observe(state, negative, steps, lane);

        const typename Lanes::real_pack total = state.squares;
        const typename Lanes::bit_pack zeros = state.nodes;
        std::memcpy(last_values + lane, &value, sizeof value);
        std::memcpy(last_slopes + lane, &slope, sizeof slope);
        std::memcpy(squares + lane, &total, sizeof total);
        if (nodes != nullptr)
            std::memcpy(nodes + lane, &zeros, sizeof zeros);
    }
};

} // namespace odeint_phaselag::detail::radial

#endif // ODEINT_PHASELAG_RADIAL_INTEGRATION_MARCH_HPP
