/// \file
/// What every version of the checkpoint format begins with: a mark, the version, and the identity
/// of the stepper.

#ifndef ODEINT_PHASELAG_CHECKPOINT_HEADER_HPP
#define ODEINT_PHASELAG_CHECKPOINT_HEADER_HPP

#include <odeint_phaselag/checkpoint/sealed_stream.hpp>

#include <boost/core/no_exceptions_support.hpp>
#include <boost/core/nvp.hpp>
#include <boost/predef/other/endian.h>

#include <cstdint>
#include <exception>
#include <optional>

namespace odeint_phaselag::detail {

/// The mark has three digits, so that no locale groups them. Versions 1 and 2 have the long one.
inline constexpr std::int64_t checkpoint_mark = 947;
inline constexpr std::int64_t long_checkpoint_mark = 0x70686c67;
inline constexpr std::int64_t checkpoint_version = 3;

inline bool is_mark(std::int64_t value)
{
    return value == checkpoint_mark || value == long_checkpoint_mark;
}

/// Saves or loads one named value. Any failure becomes a checkpoint_error.
template <class Archive, class T>
void exchange_field(Archive& archive, const char* name, T& value)
{
    BOOST_TRY
    {
        archive& boost::make_nvp(name, value);
    }
    BOOST_CATCH(const std::exception&)
    {
        if (!Archive::is_loading::value)
            fail<checkpoint_error>("the checkpoint could not be written at its ", name,
                                   ". Check the stream.");
        fail<checkpoint_error>(
            "the checkpoint is truncated or damaged at its ", name,
            ". Use an earlier one. It may also be that no checkpoint is stored at "
            "this point, or that a text was written in another locale.");
    }
    BOOST_CATCH_END
}

struct checkpoint_header
{
    std::int64_t version = checkpoint_version;
    /// The number of steps of the method.
    std::int64_t steps = 0;
};

template <class Archive>
void save_header(Archive& archive, checkpoint_header header)
{
    std::int64_t mark = checkpoint_mark;
    exchange_field(archive, "mark", mark);
    exchange_field(archive, "format_version", header.version);
    exchange_field(archive, "steps", header.steps);
}

/// Boost.Serialization puts an id before an object if the program also serializes pointers to its
/// type. The reader and the writer may differ in that. The id is then still to be read, or the mark
/// has been taken for it. Reading words of 32 bits, the size of an id, finds the place again.
template <class Archive>
checkpoint_header load_header(Archive& archive)
{
    const auto word = [&archive](const char* name) -> std::uint32_t {
        std::uint32_t value = 0;
        exchange_field(archive, name, value);
        return value;
    };
    // In a binary archive each number is two words, of which the high one is zero.
    const std::uint32_t first = word("mark");
    std::uint32_t next = word("format_version");
    const bool found_mark = is_mark(first) || is_mark(next);
    if (!found_mark && first != 0) {
        // These may be the version and the number of steps of a text that has lost its mark.
        if (first > checkpoint_version || (next != 8 && next != 10 && next != 12))
            fail<checkpoint_error>("the archive is truncated, holds no checkpoint of a stepper at "
                                   "this point, or is a text from another locale.");
        return {first, next};
    }
    if (is_mark(next))
        next = word("format_version");
    const bool binary = next == 0 || !found_mark;
    checkpoint_header header{next != 0 ? next : word("format_version")};
    if (BOOST_ENDIAN_LITTLE_BYTE && binary && word("format_version") != 0)
        fail_damaged("its version is not valid");
    exchange_field(archive, "steps", header.steps);
    return header;
}

/// Saves the identity of a stepper, or throws unless the stored one is the same.
/// exchange(name, own) saves a number, or returns the one that was saved in its place.
template <class Method, class Traits, class Exchange>
void exchange_identity(const Exchange& exchange, std::int64_t stored_steps)
{
    const auto compare = [](const char* name, std::int64_t theirs, std::int64_t own,
                            const char* what) {
        if (theirs != own)
            fail<checkpoint_error>("the checkpoint is from another ", what,
                                   ", or is truncated: its ", name, " is ", theirs,
                                   ", and this stepper's is ", own,
                                   ". Load it into the type of stepper that saved it.");
    };
    const auto expect = [&](const char* name, std::int64_t own, const char* what) {
        compare(name, exchange(name, own), own, what);
    };
    compare("steps", stored_steps, Method::steps, "method");
    for (const int a : Method::family_type::a)
        expect("family_coefficient", a, "method");
    expect("fitted", Method::fitted, "method");
    expect("flat", Traits::is_flat ? 1 : 0, "kind of state");
    expect("real_bits", precision_bits<typename Traits::real>(), "precision");
    expect("time_bits", precision_bits<typename Traits::time>(), "precision");
}

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_CHECKPOINT_HEADER_HPP
