/// \file
/// The form of a system: where its positions and momenta lie in the state, and its masses.

#ifndef ODEINT_PHASELAG_SYSTEM_FORM_HPP
#define ODEINT_PHASELAG_SYSTEM_FORM_HPP

#include <odeint_phaselag/util/lanes.hpp>

#include <algorithm>
#include <cstddef>
#include <limits>
#include <type_traits>
#include <vector>

namespace odeint_phaselag::detail {

/// odeint's ways of writing a system. The values are stored in checkpoints.
enum class signature
{
    /// sys(x, dxdt, t)
    flat,
    /// pair(coor(p, dqdt), mom(q, dpdt))
    symplectic,
    /// mom(q, dpdt)
    force_only,
    /// sys(q, v, a, t)
    verlet
};

/// Whether the functor gives q' as well as the force.
constexpr bool gives_rate(signature kind)
{
    return kind == signature::flat || kind == signature::symplectic;
}

/// Whether the functor that gives the force is handed the momenta.
constexpr bool force_sees_momentum(signature kind)
{
    return kind == signature::flat || kind == signature::verlet;
}

/// The methods solve  q' = p / m,  p' = f(t, q, p),  and every system is put into that form. The
/// values are stored in checkpoints.
enum class equation_kind
{
    /// Any system. There is no q, and p is the whole state.
    first_order = 0,
    /// Each coordinate has a constant mass.
    second_order = 1,
    /// q' is a constant matrix times p. The methods then work with the velocities, and carry the
    /// momenta as further coordinates of infinite mass.
    mass_matrix = 2
};

/// How the rows that the methods work on map to the reals of a state.
struct state_layout
{
    /// The number of values in a row.
    std::size_t size() const { return kind == equation_kind::second_order ? values / 2 : values; }

    /// How many values of the position row, and of the momentum row, stand in the state. They are
    /// the first positions and the last momenta.
    std::size_t positions() const { return kind == equation_kind::first_order ? 0 : values / 2; }
    std::size_t momenta() const { return values - positions(); }

    bool is_halves() const { return block == 0 && !momenta_first; }

    bool is_consistent(std::size_t count) const
    {
        const bool has_halves =
            kind == equation_kind::second_order || kind == equation_kind::mass_matrix;
        return values == count &&
               (has_halves ? values % 2 == 0 : kind == equation_kind::first_order) &&
               (is_halves() ||
                (kind == equation_kind::second_order && (block == 0 || values / 2 % block == 0)));
    }

    friend bool operator==(const state_layout& a, const state_layout& b)
    {
        return a.values == b.values && a.kind == b.kind && a.block == b.block &&
               a.momenta_first == b.momenta_first;
    }

    template <class Stream>
    void transfer(Stream& stream)
    {
        stream(values, kind, block, momenta_first);
    }

    /// The number of reals in the state, both members of a pair together.
    std::size_t values = 0;
    equation_kind kind = equation_kind::first_order;
    /// Positions and momenta of a flat state alternate in blocks of this many reals; 0 for halves.
    std::size_t block = 0;
    bool momenta_first = false;
};

/// Calls action(i, q, p) for each coordinate i of a second-order layout, with the indices of its
/// position and its momentum in the state.
template <class Action>
void for_each_coordinate(const state_layout& layout, const Action& action)
{
    const std::size_t count = layout.values / 2;
    const std::size_t block = layout.block != 0 ? layout.block : count;
    const std::size_t shift = layout.momenta_first ? block : 0;
    for (std::size_t first = 0; first < count; first += block)
        for (std::size_t i = first; i < first + block; ++i)
            action(i, first + i + shift, first + i + block - shift);
}

/// Positions and momenta. For a state in the order of its storage, these are the two members of a
/// pair, or the two halves of a flat state, whatever its layout may be.
template <class Real>
struct state_rows
{
    template <class Const, class = std::enable_if_t<std::is_same_v<Const, const Real>>>
    operator state_rows<Const>() const
    {
        return {position, momentum};
    }

    Real* position;
    Real* momentum;
};

/// Where a step puts the new state: into the run's own copy, and into the caller's.
template <class Real>
struct step_output
{
    template <class Lanes>
    BOOST_FORCEINLINE void write_position(Lanes at, const pack_t<Lanes>& q) const
    {
        at.overwrite(kept.position, q);
        at.overwrite(given.position, q);
    }

    template <class Lanes>
    BOOST_FORCEINLINE void write_momentum(Lanes at, const pack_t<Lanes>& p) const
    {
        at.overwrite(kept.momentum, p);
        at.overwrite(given.momentum, p);
    }

    state_rows<Real> kept;
    state_rows<Real> given;
};

/// The two halves of a row of `count` values. Of an odd count, the second has one more.
template <class Real>
BOOST_FORCEINLINE state_rows<Real> halves(Real* row, std::size_t count)
{
    return {row, row + count / 2};
}

/// Copies a state of `count` values, in the order of its storage.
template <class Real>
BOOST_FORCEINLINE void copy_state(const state_rows<const Real>& from, const state_rows<Real>& to,
                                  std::size_t count)
{
    std::copy_n(from.position, count / 2, to.position);
    std::copy_n(from.momentum, count - count / 2, to.momentum);
}

template <class Real>
struct copy_kernel
{
    template <class Lanes>
    BOOST_FORCEINLINE void operator()(Lanes at) const
    {
        at.store(to.position, at.load(from.position));
        at.store(to.momentum, at.load(from.momentum));
    }

    state_rows<const Real> from;
    state_rows<Real> to;
};

/// Calls action(value in storage, the same value in the layout) for each real of a state.
template <class A, class B, class Action>
void for_each_value(const state_layout& layout, const state_rows<A>& stored,
                    const state_rows<B>& arranged, const Action& action)
{
    if (!layout.is_halves())
        return for_each_coordinate(layout, [&](std::size_t i, std::size_t q, std::size_t p) {
            action(stored.position[q], arranged.position[i]);
            action(stored.position[p], arranged.momentum[i]);
        });
    const std::size_t first_half = layout.values / 2;
    const std::size_t second_half = layout.values - first_half;
    B* first = layout.kind != equation_kind::first_order ? arranged.position : arranged.momentum;
    B* second = arranged.momentum + (layout.size() - second_half);
    for (std::size_t i = 0; i < first_half; ++i)
        action(stored.position[i], first[i]);
    for (std::size_t i = 0; i < second_half; ++i)
        action(stored.momentum[i], second[i]);
}

/// Copies a state from a layout to the order of its storage.
template <class Real>
void scatter(const state_layout& layout, const state_rows<const Real>& from,
             const state_rows<Real>& to)
{
    for_each_value(layout, to, from, [](Real& stored, const Real& arranged) { stored = arranged; });
}

template <class Real>
struct system_form
{
    /// Null if all masses are 1.
    const Real* inverse_mass() const
    {
        return inverse_masses.empty() ? nullptr : inverse_masses.data();
    }

    /// Whether a stored form can be that of a state of this many values.
    bool is_consistent(std::size_t values) const
    {
        return layout.is_consistent(values) &&
               (inverse_masses.empty() || inverse_masses.size() == layout.size());
    }

    template <class Stream>
    void transfer(Stream& stream)
    {
        stream(layout, inverse_masses);
    }

    state_layout layout;
    buffer<Real> inverse_masses;
};

/// A layout and masses that the user has stated.
template <class Real>
struct stated_form
{
    bool given = false;
    std::size_t block = 0;
    std::vector<Real> masses;
};

/// How many coordinates share each entry of a list that has one for each real or for each element
/// of `width` reals; 0 if it has neither.
inline std::size_t list_group(std::size_t entries, std::size_t coordinates, std::size_t width)
{
    return entries == coordinates ? 1 : entries * width == coordinates ? width : 0;
}

/// Takes a momentum or force to a velocity or acceleration.
template <class Lanes, class Real>
BOOST_FORCEINLINE pack_t<Lanes> per_mass(Lanes at, const Real* inverse_mass,
                                         const same_t<pack_t<Lanes>>& value)
{
    return inverse_mass ? pack_t<Lanes>(at.load(inverse_mass) * value) : value;
}

/// By how much the q' that the functor gave differs from p / m, beyond rounding.
template <class Lanes, class Real>
BOOST_FORCEINLINE pack_t<Lanes> rate_excess(Lanes at, const Real* rate, const Real* inverse_mass,
                                            const same_t<pack_t<Lanes>>& momentum)
{
    const pack_t<Lanes> velocity = per_mass(at, inverse_mass, momentum);
    const pack_t<Lanes> rounding = Real(16 * epsilon<Real>()) * Lanes::abs(velocity) +
                                   Real(16 * (std::numeric_limits<Real>::min)());
    return Lanes::abs(at.load(rate) - velocity) - rounding;
}

/// Positive where it does differ, or where q' is NaN.
template <class Lanes, class Real>
BOOST_FORCEINLINE pack_t<Lanes> rate_mismatch(Lanes at, const Real* rate, const Real* inverse_mass,
                                              const same_t<pack_t<Lanes>>& momentum)
{
    return Lanes::nan_to_max(rate_excess(at, rate, inverse_mass, momentum));
}

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_SYSTEM_FORM_HPP
