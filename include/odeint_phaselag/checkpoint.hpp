/// \file
/// A stepper, its state and its time under one checksum.

#ifndef ODEINT_PHASELAG_CHECKPOINT_HPP
#define ODEINT_PHASELAG_CHECKPOINT_HPP

#include <odeint_phaselag/checkpoint/archive.hpp>
#include <odeint_phaselag/system/convention.hpp>

#include <boost/serialization/level.hpp>
#include <boost/serialization/tracking.hpp>

#include <cstddef>
#include <cstdint>
#include <tuple>
#include <vector>

namespace odeint_phaselag {
namespace detail {

/// What checkpoint() returns: references that an archive saves from, or loads into.
template <class Stepper, class State, class... Numbers>
class checkpoint_view
{
public:
    checkpoint_view(Stepper& stepper, State& x, Numbers&... numbers)
        : m_stepper(stepper), m_x(x), m_numbers(numbers...)
    {
    }

    template <class Archive>
    void serialize(Archive& archive, unsigned int /*version*/)
    {
        using stepper_type = std::remove_const_t<Stepper>;
        using space_type = checkpoint_access::space_of<stepper_type>;
        const space_type space = checkpoint_access::space(m_stepper);
        std::vector<typename space_type::real> values = space.read(m_x);
        const std::size_t size = values.size();
        std::tuple<std::remove_const_t<Numbers>...> numbers = m_numbers;
        const auto extras = [&](sealed_stream<Archive::is_loading::value>& stream) {
            stream(values);
            if (values.size() != size)
                fail<checkpoint_error>("the checkpoint holds a state of ", values.size(),
                                       " values, but the one to load it into has ", size,
                                       ". Give that its size first.");
            std::apply([&](std::remove_const_t<Numbers>&... each) { (number(stream, each), ...); },
                       numbers);
        };
        // Saving changes nothing.
        checkpoint_access::exchange(archive, const_cast<stepper_type&>(m_stepper),
                                    1 + sizeof...(Numbers), extras);
        if constexpr (Archive::is_loading::value) {
            space.write(m_x, values.data());
            m_numbers = numbers;
        }
    }

private:
    /// Transfers a number with a tag for its type.
    template <class Stream, class Number>
    static void number(Stream& stream, Number& value)
    {
        constexpr std::int64_t tag = is_real_v<Number> ? std::numeric_limits<Number>::digits : 0;
        if (stream.exchange(tag) != tag)
            fail<checkpoint_error>("the checkpoint holds a number of another type than is asked "
                                   "for. Load it with the same expression that saved it.");
        stream(value);
    }

    Stepper& m_stepper;
    State& m_x;
    std::tuple<Numbers&...> m_numbers;
};

} // namespace detail

/// Joins a stepper, its state, and numbers such as the time or a step count into one object for a
/// Boost.Serialization archive. One checksum covers them all, and a load that throws changes none
/// of them.
/// \param stepper  A named, automatic or controlled stepper.
/// \param x        Its state, which must have its size before a load.
/// \param numbers  Integers or reals. Like the others, they are held by reference.
/// \throws checkpoint_error from the archive's << or >>, if the file cannot be written, is damaged,
///         or holds other objects.
template <class Stepper, class State, class... Numbers>
detail::checkpoint_view<Stepper, State, Numbers...> checkpoint(Stepper& stepper, State& x,
                                                               Numbers&... numbers)
{
    return {stepper, x, numbers...};
}

} // namespace odeint_phaselag

/// A checkpoint carries its own version, so the archive adds no class information.
template <class... Parts>
struct boost::serialization::implementation_level<
    odeint_phaselag::detail::checkpoint_view<Parts...>>
    : boost::mpl::int_<boost::serialization::object_serializable>
{
};

template <class... Parts>
struct boost::serialization::tracking_level<odeint_phaselag::detail::checkpoint_view<Parts...>>
    : boost::mpl::int_<boost::serialization::track_never>
{
};

#endif // ODEINT_PHASELAG_CHECKPOINT_HPP
