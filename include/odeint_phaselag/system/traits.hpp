/// \file
/// What the methods are compiled for, and loops over the coordinates of such a state.

#ifndef ODEINT_PHASELAG_SYSTEM_TRAITS_HPP
#define ODEINT_PHASELAG_SYSTEM_TRAITS_HPP

#include <odeint_phaselag/parallel/communicator.hpp>
#include <odeint_phaselag/parallel/executor.hpp>
#include <odeint_phaselag/util/buffer.hpp>

#include <array>
#include <cstddef>
#include <type_traits>
#include <vector>

namespace odeint_phaselag::detail {

/// Up to this many values, the code for a state whose type fixes its size is compiled for that
/// size. Longer ones gain nothing from it.
inline constexpr std::size_t most_fixed_values = 128;

/// Up to this many, such a state is small: it can stay in registers throughout a step.
inline constexpr std::size_t most_small_values = 12;

/// `Values` is the number of reals in a state of a fixed size, and 0 for any other.
template <class Real, class Time, class Executor, std::size_t Values, bool Flat, bool Distributed>
struct state_traits
{
    using real = Real;
    using time = Time;
    using executor = Executor;
    static constexpr bool is_fixed = Values != 0;
    static constexpr bool is_small = is_fixed && Values <= most_small_values;
    static constexpr std::size_t values = Values;
    static constexpr std::size_t coordinates = Values % 2 == 0 ? Values / 2 : 0;
    /// For a whole state: a pack that straddles two cache lines costs twice.
    static constexpr std::size_t alignment =
        Values * sizeof(Real) >= 2 * cache_line ? cache_line : alignof(std::max_align_t);
    static constexpr bool is_flat = Flat;
    static constexpr bool distributed = Distributed;

    /// A whole state or derivative, as odeint's one-step methods are given it.
    using row = std::conditional_t<is_fixed, std::array<Real, Values>, std::vector<Real>>;

    /// Room for some whole states. With a fixed size it needs no allocation.
    template <std::size_t Count>
    using rows = std::conditional_t<is_fixed, std::array<Real, Count * Values>, buffer<Real>>;
};

template <class Real, std::size_t Size>
void set_size(std::array<Real, Size>& /*row*/, std::size_t /*size*/)
{
}

template <class Real, class Allocator>
void set_size(std::vector<Real, Allocator>& row, std::size_t size)
{
    row.resize(size);
}

/// Runs the kernel that make() gives over the `size` coordinates of a layout.
template <class Traits, class Make>
ODEINT_PHASELAG_ONE_COPY maxima<typename Traits::real, kernel_from<Make>>
run_out_of_line([[maybe_unused]] std::size_t size, const Make make)
{
    using real = typename Traits::real;
    if constexpr (Traits::is_small && Traits::coordinates != 0)
        return size == Traits::coordinates ? sweep_all<real, Traits::coordinates>(make())
                                           : sweep_all<real, Traits::values>(make());
    else if constexpr (Traits::is_small)
        return sweep_all<real, Traits::values>(make());
    else if constexpr (Traits::is_fixed)
        return sweep<real>(0, size, make());
    else
        return Traits::executor::template run<real>(size, make);
}

template <class Kernel>
struct copy_of_kernel
{
    /// The stores of the loop cannot change a copy, so its pointers stay in registers.
    BOOST_FORCEINLINE Kernel operator()() const { return kernel; }

    const Kernel& kernel;
};

/// Runs a kernel over `size` coordinates. It is inlined if that number is known, as its `Extent`.
template <class Traits, std::size_t Extent = 0, class Kernel>
BOOST_FORCEINLINE maxima<typename Traits::real, Kernel>
run_kernel([[maybe_unused]] std::size_t size, const Kernel& kernel)
{
    if constexpr (Extent != 0)
        return sweep_all<typename Traits::real, Extent>(kernel);
    else
        return run_out_of_line<Traits>(size, copy_of_kernel<Kernel>{kernel});
}

/// Whether a kernel that `flags` finds no difference in `size` coordinates. A few of them are not
/// worth a call, and are quickest one by one.
template <class Traits, std::size_t Extent = 0, class Kernel>
BOOST_FORCEINLINE bool all_agree(std::size_t size, const Kernel& kernel)
{
    using real = typename Traits::real;
    constexpr std::size_t few = 6;
    if constexpr (Extent > few)
        return is_clear(sweep_all<real, Extent>(kernel));
    if (Extent == 0 && size > few)
        return is_clear(run_kernel<Traits>(size, Kernel(kernel)));
    return is_clear(sweep<real, Extent, 1>(0, size, kernel));
}

/// The processes of a run. Unless the state is distributed, the compiler knows that there is one.
template <class Traits, class System>
BOOST_FORCEINLINE communicator<typename Traits::real>
processes_of([[maybe_unused]] const System& system)
{
    if constexpr (Traits::distributed)
        return system.processes();
    else
        return communicator<typename Traits::real>();
}

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_SYSTEM_TRAITS_HPP
