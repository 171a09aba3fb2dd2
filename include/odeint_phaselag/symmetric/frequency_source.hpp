/// \file
/// The frequency argument of a stepper, with its type erased.

#ifndef ODEINT_PHASELAG_SYMMETRIC_FREQUENCY_SOURCE_HPP
#define ODEINT_PHASELAG_SYMMETRIC_FREQUENCY_SOURCE_HPP

#include <odeint_phaselag/error.hpp>
#include <odeint_phaselag/frequency.hpp>
#include <odeint_phaselag/system/form.hpp>
#include <odeint_phaselag/util/real.hpp>

#include <functional>
#include <type_traits>
#include <utility>
#include <vector>

namespace odeint_phaselag::detail {

/// The values are stored in checkpoints.
enum class frequency_kind
{
    estimated = 0,
    constant = 1,
    varying = 2,
    listed = 3
};

template <class Real, class Time>
struct frequency_source
{
    frequency_source() = default;

    template <class Source>
    explicit frequency_source(Source source) : squared(false)
    {
        if constexpr (std::is_invocable_v<Source&, const Time&>) {
            kind = frequency_kind::varying;
            function = [source = std::move(source)](const Time& t) mutable -> Real {
                return static_cast<Real>(source(t));
            };
        } else {
            static_assert(std::is_constructible_v<Real, Source>,
                          "odeint_phaselag: the frequency must be a number, a callable omega(t), "
                          "per_component(omegas) or omega_squared(...)");
            kind = frequency_kind::constant;
            value = static_cast<Real>(source);
        }
    }

    template <class Source>
    explicit frequency_source(squared_frequency<Source> square)
        : frequency_source(std::move(square.source))
    {
        squared = true;
    }

    template <class Value>
    explicit frequency_source(frequency_list<Value> omegas)
        : kind(frequency_kind::listed), squared(false), list(to_vector<Real>(omegas.values))
    {
    }

    /// What is known before a run.
    Real known() const
    {
        return kind == frequency_kind::listed ? largest(list.data(), list.size()) : value;
    }

    /// omega^2 from a value as the user gives it, if it holds for all coordinates; otherwise 0.
    Real square_for_all(const Real& given) const
    {
        return kind == frequency_kind::listed ? Real(0) : squared ? given : Real(given * given);
    }

    /// Throws unless the values that are known before a run are finite.
    void require_finite(const Time& t) const { w(known(), 0, t); }

    /// (omega h)^2, with its sign, from a value as the user gives it at time t.
    Real w(const Real& given, const Real& h, const Time& t) const
    {
        if (!is_finite<Real>(given))
            fail<argument_error>("the frequency is ", given, " at t = ", t,
                                 ". Give a finite frequency, or none to have it estimated.");
        return squared ? Real(given * h * h) : Real((given * h) * (given * h));
    }

    /// The w of each coordinate, from the list. `width` is the number of reals in an element.
    ODEINT_PHASELAG_COLD std::vector<Real> w_of_each(const state_layout& layout, std::size_t width,
                                                     const Real& h, const Time& t) const
    {
        const std::size_t group = list_group(list.size(), layout.positions(), width);
        if (group == 0)
            fail<argument_error>("the per-component frequency list has ", list.size(),
                                 " entries for ", layout.positions(),
                                 " coordinates. Give one for each.");
        std::vector<Real> each(layout.size());
        for (std::size_t i = 0; i < each.size(); ++i)
            each[i] = w(list[i / group % list.size()], h, t);
        return each;
    }

    bool refits_often() const
    {
        return kind == frequency_kind::varying || kind == frequency_kind::listed;
    }

    /// omega from a value as the user gives it; negative for the exponential fit.
    Real omega(const Real& given) const
    {
        using std::sqrt;
        const Real size = magnitude<Real>(given);
        return !squared ? size : given < 0 ? Real(-sqrt(size)) : Real(sqrt(size));
    }

    frequency_kind kind = frequency_kind::estimated;
    /// An estimate is a square.
    bool squared = true;
    Real value = 0;
    std::function<Real(const Time&)> function;
    std::vector<Real> list;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_SYMMETRIC_FREQUENCY_SOURCE_HPP
