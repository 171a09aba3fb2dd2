/// \file
/// Saves and loads a stepper through Boost.Serialization.

#ifndef ODEINT_PHASELAG_CHECKPOINT_ARCHIVE_HPP
#define ODEINT_PHASELAG_CHECKPOINT_ARCHIVE_HPP

// Version 2 is the header, and then sealed blocks with the kind of stepper, its identity, what its
// transfer() lists, and what the user has stored with it. A change to any transfer() member is a
// change of the format, and needs a new version and a migration.

#include <odeint_phaselag/checkpoint/header.hpp>
#include <odeint_phaselag/checkpoint/version_1.hpp>

#include <boost/serialization/binary_object.hpp>

#include <cstddef>
#include <cstdint>
#include <utility>

namespace odeint_phaselag::detail {

struct checkpoint_access
{
    template <class Stepper>
    struct types_of
    {
        using space = typename Stepper::space_type;
    };

    template <class Stepper>
    using space_of = typename types_of<Stepper>::space;

    template <class Stepper>
    static space_of<Stepper> space(const Stepper& stepper)
    {
        return stepper.space();
    }

    /// extras(stream) transfers `extra_count` further objects. A load that throws leaves the
    /// stepper as it was.
    template <class Archive, class Stepper, class Extras>
    static void exchange(Archive& archive, Stepper& stepper, std::int64_t extra_count,
                         const Extras& extras)
    {
        constexpr std::int64_t steps = Stepper::method_type::steps;
        if constexpr (Archive::is_loading::value) {
            const checkpoint_header header = load_header(archive);
            if (header.version > checkpoint_version)
                fail<checkpoint_error>("the checkpoint is damaged, or has format version ",
                                       header.version, ", which is newer than this library's ",
                                       checkpoint_version, ". Upgrade the library.");
            Stepper loaded = stepper;
            if (header.version == checkpoint_version)
                transfer(archive, loaded, header.steps, extra_count, extras);
            else
                load_earlier_version(archive, loaded, header, extra_count);
            require_usable(loaded, stepper);
            stepper = std::move(loaded);
        } else {
            save_header(archive, {checkpoint_version, steps});
            transfer(archive, stepper, steps, extra_count, extras);
        }
    }

private:
    template <class Archive, class Stepper, class Extras>
    static void transfer(Archive& archive, Stepper& stepper, std::int64_t steps,
                         std::int64_t extra_count, const Extras& extras)
    {
        sealed_stream<Archive::is_loading::value> stream([&archive](sealed_block& block) {
            boost::serialization::binary_object bytes(block.data(), block.size());
            exchange_field(archive, "block", bytes);
        });
        const auto kind = static_cast<std::int64_t>(Stepper::kind);
        if (stream.exchange(kind) != kind)
            fail_other_kind();
        exchange_identity<typename Stepper::method_type, typename space_of<Stepper>::traits>(
            [&stream](const char* /*name*/, std::int64_t own) { return stream.exchange(own); },
            steps);
        stepper.transfer(stream);
        if (stream.exchange(extra_count) != extra_count)
            fail_other_contents();
        extras(stream);
        stream.finish();
    }

    template <class Archive, class Stepper>
    static void load_earlier_version([[maybe_unused]] Archive& archive,
                                     [[maybe_unused]] Stepper& stepper,
                                     const checkpoint_header& header, std::int64_t extra_count)
    {
        if (header.version != 1)
            fail_damaged("its version is not valid");
        if (extra_count != 0)
            fail_other_contents();
        if constexpr (Stepper::kind == run_kind::named)
            checkpoint_version_1::load(archive, stepper, header.steps);
        else
            fail_other_kind();
    }

    /// What a sound checkpoint can still lack for this stepper.
    template <class Stepper>
    static void require_usable(const Stepper& loaded, const Stepper& before)
    {
        constexpr std::size_t extent = space_of<Stepper>::traits::values;
        if (extent != 0 && loaded.stored_values() != 0 && loaded.stored_values() != extent)
            fail<checkpoint_error>("the checkpoint is of a state of ", loaded.stored_values(),
                                   " values, but this stepper's state has ", extent, ".");
        const auto& frequency = loaded.settings().frequency;
        if (frequency.kind == frequency_kind::varying &&
            (!frequency.function || before.settings().frequency.squared != frequency.squared))
            fail<checkpoint_error>(
                "the checkpoint was made with a frequency callable, which cannot be stored. "
                "Load it into a stepper that is constructed with the same argument.");
    }

    [[noreturn]] static void fail_other_kind()
    {
        fail<checkpoint_error>("the checkpoint is from another kind of stepper: named, automatic "
                               "or controlled. Load it into the type of stepper that saved it.");
    }

    [[noreturn]] static void fail_other_contents()
    {
        fail<checkpoint_error>("the checkpoint holds other objects beside the stepper than are "
                               "asked for. Load it with the same expression that saved it.");
    }
};

template <class Archive, class Stepper>
void serialize_stepper(Archive& archive, Stepper& stepper)
{
    checkpoint_access::exchange(archive, stepper, 0,
                                [](sealed_stream<Archive::is_loading::value>& /*stream*/) {});
}

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_CHECKPOINT_ARCHIVE_HPP
