/// \file
/// odeint's OpenMP and MPI back ends. Neither is needed unless a state or algebra names it.

#ifndef ODEINT_PHASELAG_PARALLEL_BACK_END_HPP
#define ODEINT_PHASELAG_PARALLEL_BACK_END_HPP

#include <odeint_phaselag/error.hpp>
#include <odeint_phaselag/parallel/communicator.hpp>
#include <odeint_phaselag/parallel/executor.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <exception>
#include <functional>
#include <type_traits>
#include <utility>

// Declared here, not in a header of their own: a program that forgot that header would compile, and
// its ranks would then take their decisions alone.
namespace boost::numeric::odeint {
struct openmp_range_algebra;
template <class InnerAlgebra>
struct openmp_nested_algebra;
template <class InnerState>
struct mpi_state;
template <class InnerAlgebra>
struct mpi_nested_algebra;
} // namespace boost::numeric::odeint

namespace boost::mpi {
template <typename T>
struct maximum;
} // namespace boost::mpi

namespace odeint_phaselag::detail {

namespace odeint = boost::numeric::odeint;

template <class Algebra>
struct algebra_traits
{
    /// The algebra for the part of the state that this process holds.
    using local_type = Algebra;
    using executor = std::conditional_t<std::is_same_v<Algebra, odeint::openmp_range_algebra>,
                                        threaded_executor, serial_executor>;
};

template <class Inner>
struct algebra_traits<odeint::mpi_nested_algebra<Inner>> : algebra_traits<Inner>
{
};

template <class Inner>
struct algebra_traits<odeint::openmp_nested_algebra<Inner>>
{
    using local_type = odeint::openmp_nested_algebra<Inner>;
    using executor = threaded_executor;
};

/// The part of a state that this process holds.
template <class State>
State& local_part(State& x)
{
    return x;
}

template <class Inner>
Inner& local_part(odeint::mpi_state<Inner>& x)
{
    return x();
}

template <class Inner>
const Inner& local_part(const odeint::mpi_state<Inner>& x)
{
    return x();
}

template <class State>
using local_t =
    std::remove_const_t<std::remove_reference_t<decltype(local_part(std::declval<State&>()))>>;

/// The processes that hold the parts of a state, for the length of one call. Usually there is one.
template <class Real, class State>
struct owners
{
    static constexpr bool distributed = false;

    template <class In>
    explicit owners(const In& /*x*/)
    {
    }

    static communicator<Real> processes() { return communicator<Real>(); }
};

template <class Real, class Inner>
class owners<Real, odeint::mpi_state<Inner>> final : process_group<Real>
{
public:
    static constexpr bool distributed = true;

    explicit owners(const odeint::mpi_state<Inner>& x) : m_state(x) {}
    communicator<Real> processes() { return communicator<Real>(this); }

private:
    void reduce(Real* values, std::size_t count, reduction how) override
    {
        std::array<Real, 8> own{};
        std::array<Real, 8> all{};
        std::copy_n(values, count, own.begin());
        own[count] = m_failure ? 1 : 0;
        const int size = static_cast<int>(count + 1);
        if (how == reduction::sum)
            all_reduce(m_state.world, own.data(), size, all.data(), std::plus<Real>());
        else
            all_reduce(m_state.world, own.data(), size, all.data(), boost::mpi::maximum<Real>());
        if (m_failure)
            std::rethrow_exception(m_failure);
        if (all[count] > 0)
            fail<odeint::odeint_error>("the step failed on another rank. The exception thrown "
                                       "there gives the cause.");
        std::copy_n(all.begin(), count, values);
    }

    void defer(std::exception_ptr failure) override
    {
        if (!m_failure)
            m_failure = std::move(failure);
    }

    const odeint::mpi_state<Inner>& m_state;
    std::exception_ptr m_failure;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_PARALLEL_BACK_END_HPP
