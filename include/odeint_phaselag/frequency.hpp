/// \file
/// The ways of telling a stepper its frequency.

#ifndef ODEINT_PHASELAG_FREQUENCY_HPP
#define ODEINT_PHASELAG_FREQUENCY_HPP

#include <iterator>
#include <type_traits>
#include <utility>
#include <vector>

namespace odeint_phaselag {
namespace detail {

template <class Source>
struct squared_frequency
{
    Source source;
};

template <class Value>
struct frequency_list
{
    std::vector<Value> values;
};

/// The elements of anything with size() and operator[].
template <class Value, class List>
std::vector<Value> to_vector(const List& list)
{
    std::vector<Value> values;
    values.reserve(static_cast<std::size_t>(std::size(list)));
    for (auto i = decltype(std::size(list))(0); i < std::size(list); ++i)
        values.push_back(static_cast<Value>(list[i]));
    return values;
}

template <class List>
using element_t = std::decay_t<decltype(std::declval<const List&>()[0])>;

} // namespace detail

/// A frequency given by its square, for a stepper's constructor.
/// \param source  A number or a callable of t. A negative value selects the exponential fit.
template <class Source>
detail::squared_frequency<Source> omega_squared(Source source)
{
    return {std::move(source)};
}

/// One constant frequency for each coordinate, for a stepper's constructor.
/// \param omegas  Any container with size() and operator[], in the order of the positions in the
///                state. If its size is wrong, the step that first uses it throws argument_error.
template <class List = std::vector<double>>
detail::frequency_list<detail::element_t<List>> per_component(const List& omegas)
{
    return {detail::to_vector<detail::element_t<List>>(omegas)};
}

} // namespace odeint_phaselag

#endif // ODEINT_PHASELAG_FREQUENCY_HPP
