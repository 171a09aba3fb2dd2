/// \file
/// The exceptions of the library. All derive from odeint's own.

#ifndef ODEINT_PHASELAG_ERROR_HPP
#define ODEINT_PHASELAG_ERROR_HPP

#include <odeint_phaselag/util/real.hpp>

#include <boost/numeric/odeint/util/odeint_error.hpp>
#include <boost/throw_exception.hpp>

#include <locale>
#include <sstream>

namespace odeint_phaselag {

/// The system or its state is not of a form that the stepper can integrate.
struct unsuitable_system : boost::numeric::odeint::odeint_error
{
    using odeint_error::odeint_error;
};

/// The step is too large for the problem: unstable, resonant, or an iteration diverges. With a
/// tolerance, no step is short enough, as at a singularity.
struct step_size_error : boost::numeric::odeint::odeint_error
{
    using odeint_error::odeint_error;
};

/// A state, force or time is NaN or infinite.
struct non_finite_error : boost::numeric::odeint::odeint_error
{
    using odeint_error::odeint_error;
};

/// A frequency, mass or other argument is out of its range.
struct argument_error : boost::numeric::odeint::odeint_error
{
    using odeint_error::odeint_error;
};

/// A tolerance cannot be met. A stepper throws it if both tolerances are 0, and the radial solver
/// if one is below round-off or takes too much work.
struct tolerance_error : boost::numeric::odeint::odeint_error
{
    using odeint_error::odeint_error;
};

/// A checkpoint is damaged or belongs to another stepper.
struct checkpoint_error : boost::numeric::odeint::odeint_error
{
    using odeint_error::odeint_error;
};

namespace detail {

/// Throws an `Error` whose message is the parts in a row.
template <class Error, class... Parts>
[[noreturn]] ODEINT_PHASELAG_COLD void fail(const Parts&... parts)
{
    std::ostringstream text;
    text.imbue(std::locale::classic());
    text.precision(12);
    text << "odeint_phaselag: ";
    (text << ... << parts);
    boost::throw_exception(Error(text.str()));
}

template <class Time>
[[noreturn]] void fail_non_finite(const char* what, const Time& t)
{
    fail<non_finite_error>("the ", what, " is not finite, or about to overflow, at t = ", t,
                           ". Check the initial data, and the system for a singularity there.");
}

template <class Time>
void require_finite_times(const Time& t, const Time& dt)
{
    if (!is_finite<Time>(t + dt))
        fail<non_finite_error>("t = ", t, " and dt = ", dt,
                               " must be finite, and so must their sum.");
}

} // namespace detail
} // namespace odeint_phaselag

#endif // ODEINT_PHASELAG_ERROR_HPP
