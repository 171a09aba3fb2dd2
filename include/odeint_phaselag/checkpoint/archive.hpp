/// \file
/// Saves and loads a stepper through Boost.Serialization.

#ifndef ODEINT_PHASELAG_CHECKPOINT_ARCHIVE_HPP
#define ODEINT_PHASELAG_CHECKPOINT_ARCHIVE_HPP

#include <odeint_phaselag/checkpoint/version_1.hpp>
#include <odeint_phaselag/control/run.hpp>

#include <boost/serialization/binary_object.hpp>

#include <cstddef>
#include <cstdint>
#include <optional>
#include <utility>

// After the header come sealed blocks with the kind of stepper, its identity, its settings, the
// record of its run, the details of that, and what the user has stored with it.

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
        using traits = typename space_of<Stepper>::traits;
        using real = typename traits::real;
        using time = typename traits::time;
        using method = typename Stepper::method_type;
        constexpr bool loading = Archive::is_loading::value;
        constexpr run_kind kind = Stepper::kind;

        checkpoint_header header{checkpoint_version, method::steps};
        if constexpr (loading)
            header = load_header(archive);
        else
            save_header(archive, header);
        require_known(header.version, kind, extra_count);

        stepper_settings<real, time> settings = stepper.settings();
        decltype(stepper.m_engine.run) loaded;
        auto& run = loading ? loaded : stepper.m_engine.run;
        run_record<real, time> record;
        if (header.version == 1) {
            if constexpr (loading && kind == run_kind::named)
                if (checkpoint_version_1<Archive, real, time>(archive)
                        .template load<method, traits>(header.steps, settings, record))
                    restore<Stepper>(run, record, settings);
        } else {
            sealed_stream<loading> stream([&archive](sealed_block& block) {
                boost::serialization::binary_object bytes(block.data(), block.size());
                exchange_field(archive, "block", bytes);
            });
            if (stream.exchange(static_cast<std::int64_t>(kind)) != static_cast<std::int64_t>(kind))
                fail_other_kind();
            exchange_identity<method, traits>(
                [&stream](const char* /*name*/, std::int64_t own) { return stream.exchange(own); },
                header.steps);
            checkpoint_version_3::settings(stream, settings, kind);
            if (header.version == checkpoint_version)
                exchange_run<Stepper>(stream, run, settings);
            else if constexpr (loading)
                if (checkpoint_version_2<real, time>(stream, method::steps).load(record, kind))
                    restore<Stepper>(run, record, settings);
            if (stream.exchange(extra_count) != extra_count)
                fail_other_contents();
            extras(stream);
            stream.finish();
        }
        if constexpr (loading) {
            const frequency_source<real, time>& frequency = settings.frequency;
            if (frequency.kind == frequency_kind::varying &&
                (!frequency.function || stepper.settings().frequency.squared != frequency.squared))
                fail<checkpoint_error>(
                    "the checkpoint was made with a frequency callable, which cannot be stored. "
                    "Load it into a stepper that is constructed with the same argument.");
            stepper.settings() = std::move(settings);
            stepper.m_engine.replace_run(std::move(loaded));
        }
    }

private:
    template <class Stepper, bool Loading, class Run, class Real, class Time>
    static void exchange_run(sealed_stream<Loading>& stream, copying_ptr<Run>& run,
                             const stepper_settings<Real, Time>& settings)
    {
        if (stream.exchange(run ? 1 : 0) == 0)
            return;
        run_record<Real, Time> record;
        if constexpr (!Loading) {
            const auto& core = run->core;
            record = {core.counts,
                      core.is_sound,
                      core.gives_rate,
                      core.clock,
                      {core.state.data(), core.state.data() + core.state.size()},
                      {}};
            if constexpr (Stepper::kind == run_kind::named)
                record.history = run->policy.record();
        }
        checkpoint_version_3::run(stream, record, Stepper::kind);
        if constexpr (Loading)
            restore<Stepper>(run, record, settings);
        if (!record.is_sound)
            return;
        checkpoint_version_3::details(
            stream, space_of<Stepper>::traits::is_small, [&](auto& details) {
                details(run->core.suggestion, run->core.countdown, run->core.shape);
                run->policy.transfer_details(details, record.state.size());
            });
    }

    /// Makes a run from a record. Without details, an automatic or controlled stepper then starts
    /// again from the state.
    template <class Stepper, class Run, class Real, class Time>
    static void restore(copying_ptr<Run>& run, const run_record<Real, Time>& record,
                        [[maybe_unused]] const stepper_settings<Real, Time>& settings)
    {
        using method = typename Stepper::method_type;
        run.reset(new Run());
        run->core.counts = record.counts;
        if (!record.is_sound)
            return;
        const std::size_t values = record.state.size();
        constexpr std::size_t extent = space_of<Stepper>::extent;
        if (extent != 0 && values != extent)
            fail<checkpoint_error>("the checkpoint is of a state of ", values,
                                   " values, but this stepper's state has ", extent, ".");
        sealed_stream<true>::require(record.clock.step != 0);
        run->core.clock = record.clock;
        run->core.state.read(halves(record.state.data(), values), values);
        run->core.gives_rate = record.gives_rate;
        run->core.is_sound = true;
        if constexpr (Stepper::kind == run_kind::named) {
            const history_record<Real, Time>& past = record.history;
            const std::size_t size = past.layout.size();
            sealed_stream<true>::require(
                past.layout.is_consistent(values) &&
                past.layout.kind != equation_kind::first_order &&
                (past.inverse_masses.empty() || past.inverse_masses.size() == size) &&
                past.rows.size() == (2 + 2 * method::steps) * size && past.points >= 1 &&
                (past.points == method::steps ||
                 (past.points < method::steps && past.starter_rows.size() == 3 * size)) &&
                are_fits<method>(past.w, past.each_w, size));
            run->policy.restore(past, record.clock.step, settings);
        }
    }

    static void require_known(std::int64_t version, run_kind kind, std::int64_t extra_count)
    {
        if (version > checkpoint_version)
            fail<checkpoint_error>("the checkpoint is damaged, or has format version ", version,
                                   ", which is newer than this library's ", checkpoint_version,
                                   ". Upgrade the library.");
        if (version < 1)
            fail_damaged("its version is not valid");
        if (version == 1 && extra_count != 0)
            fail_other_contents();
        if (version == 1 && kind != run_kind::named)
            fail_other_kind();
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
