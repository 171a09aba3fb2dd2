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

/// A state of a fixed size is small if it has at most this many values. Longer ones gain nothing
/// from code that knows their size.
inline constexpr std::size_t most_small_values = 128;

/// `Values` is the number of reals in a small state, and 0 for any other.
template <class Real, class Time, class Executor, std::size_t Values, bool Flat, bool Distributed>
struct state_traits
{
    using real = Real;
    using time = Time;
    using executor = Executor;
    static constexpr bool is_small = Values != 0;
    static constexpr std::size_t values = Values;
    static constexpr std::size_t coordinates = Values % 2 == 0 ? Values / 2 : 0;
    /// For a whole small state: a pack that straddles two cache lines costs twice.
    static constexpr std::size_t alignment =
        Values * sizeof(Real) >= 2 * cache_line ? cache_line : alignof(std::max_align_t);
    static constexpr bool is_flat = Flat;
    static constexpr bool distributed = Distributed;

    /// A whole state or derivative, as odeint's one-step methods are given it.
    using row = std::conditional_t<is_small, std::array<Real, Values>, std::vector<Real>>;

    /// Room for some whole states. That for small ones needs no allocation.
    template <std::size_t Count>
    using rows = std::conditional_t<is_small, std::array<Real, Count * Values>, buffer<Real>>;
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

/// Runs a kernel over `size` coordinates. `Extent` is that number, if it is known at compile time.
template <class Traits, std::size_t Extent = 0, class Kernel>
BOOST_FORCEINLINE maxima<typename Traits::real, Kernel>
run_inlined([[maybe_unused]] std::size_t size, const Kernel& kernel)
{
    using real = typename Traits::real;
    if constexpr (Extent != 0)
        return sweep_all<real, Extent>(kernel);
    else if constexpr (Traits::is_small)
        return sweep<real, 0, widest_lanes_for<real>(Traits::values)>(0, size, kernel);
    else
        return Traits::executor::template run<real>(size, kernel);
}

template <class Traits, class Kernel>
ODEINT_PHASELAG_ONE_COPY maxima<typename Traits::real, Kernel> run_out_of_line(std::size_t size,
                                                                               const Kernel& given)
{
    // The stores of the loop cannot change a copy, so its pointers stay in registers.
    const Kernel kernel = given; // NOLINT(performance-unnecessary-copy-initialization)
    return run_inlined<Traits>(size, kernel);
}

/// The same, but the kernel is inlined only with an `Extent`.
template <class Traits, std::size_t Extent = 0, class Kernel>
BOOST_FORCEINLINE maxima<typename Traits::real, Kernel> run_kernel(std::size_t size,
                                                                   const Kernel& kernel)
{
    if constexpr (Extent != 0)
        return run_inlined<Traits, Extent>(size, kernel);
    else
        return run_out_of_line<Traits>(size, kernel);
}

/// The result of a kernel that `sums`, and mostly gives 0. A few coordinates are not worth a call.
template <class Traits, class Kernel>
BOOST_FORCEINLINE typename Traits::real sum_of(std::size_t size, const Kernel& kernel)
{
    constexpr std::size_t few = 8;
    std::size_t zeros = 0;
    while (size < few && zeros < size && kernel(lanes<typename Traits::real, 1>{zeros})[0] == 0)
        ++zeros;
    return zeros == size ? typename Traits::real(0)
                         : run_out_of_line<Traits>(size, Kernel(kernel))[0];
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
