/// \file
/// The checkpoint format. It is public: change it only with a new version and a migration.

#ifndef ODEINT_PHASELAG_STEPPER_CHECKPOINT_HPP
#define ODEINT_PHASELAG_STEPPER_CHECKPOINT_HPP

#include <odeint_phaselag/core/integrator.hpp>
#include <odeint_phaselag/system/recognition.hpp>

#include <boost/core/nvp.hpp>

#include <cstddef>
#include <cstdint>
#include <exception>
#include <limits>
#include <vector>

namespace odeint_phaselag::detail {

/// Saves or loads single numbers, so that one description of the format serves both.
template <class Archive>
class checkpoint_stream
{
public:
    static constexpr bool loading = Archive::is_loading::value;

    explicit checkpoint_stream(Archive& archive) : m_archive(archive) {}

    template <class T>
    void real(const char* name, T& value)
    {
        try {
            m_archive& boost::make_nvp(name, value);
        } catch (const std::exception& error) {
            fail<checkpoint_error>(loading ? "the checkpoint is truncated or damaged at its "
                                           : "the checkpoint could not be written at its ",
                                   name, " (", error.what(), ").");
        }
        require(!loading || is_finite<T>(value));
    }

    /// Integers, flags and enumerations are stored in 64 bits, and lie in [0, most].
    template <class T>
    void integer(const char* name, T& value,
                 std::int64_t most = (std::numeric_limits<std::int64_t>::max)())
    {
        const std::int64_t stored = exchange(name, static_cast<std::int64_t>(value));
        require(stored >= 0 && stored <= most);
        if constexpr (loading)
            value = static_cast<T>(stored);
    }

    /// Saves `own`, or loads what was saved in its place.
    std::int64_t exchange(const char* name, std::int64_t own)
    {
        real(name, own);
        return own;
    }

    /// A list grows as it is read, so a damaged length cannot exhaust memory.
    template <class List>
    void list(const char* name, List& values)
    {
        std::size_t size = values.size();
        integer("length", size);
        for (std::size_t i = 0; i < size; ++i) {
            if (loading)
                values.emplace_back();
            real(name, values[i]);
        }
    }

    static void require(bool consistent)
    {
        if (!consistent)
            fail<checkpoint_error>("the checkpoint is truncated or damaged: its values are not "
                                   "consistent. Use an earlier one.");
    }

private:
    Archive& m_archive;
};

/// Version 1: identity, options, run, end mark. Weights are derived again on loading.
struct checkpoint_format
{
    static constexpr std::int64_t mark = 0x70686c67;
    static constexpr std::int64_t version = 1;

    /// When loading, all arguments but `supplied` must be new objects.
    template <class Archive, class Method, class Real, class Time, class Executor>
    static void transfer(Archive& archive, bool is_flat,
                         const frequency_source<Real, Time>& supplied,
                         run_options<Real, Time>& options, stated_form<Real>& stated,
                         system_form& form, integrator<Method, Real, Time, Executor>& run)
    {
        checkpoint_stream<Archive> stream(archive);
        identity<Method, Real, Time>(stream, is_flat);

        frequency_source<Real, Time>& frequency = options.frequency;
        stream.integer("checked", options.checked, 1);
        stream.integer("frequency_kind", frequency.kind, 3);
        stream.integer("frequency_squared", frequency.squared, 1);
        stream.real("frequency", frequency.value);
        stream.list("component_frequency", frequency.list);
        if (stream.loading && frequency.kind == frequency_kind::varying) {
            if (!supplied.function || supplied.squared != frequency.squared)
                fail<checkpoint_error>(
                    "the checkpoint was made with a frequency callable, which cannot be stored. "
                    "Load it into a stepper that is constructed with the same argument.");
            frequency.function = supplied.function;
        }
        stream.integer("layout_stated", stated.given, 1);
        stream.integer("stated_block", stated.block);
        stream.list("stated_mass", stated.masses);

        stream.integer("points", run.m_points, Method::steps);
        if (!run.is_cold()) {
            system(stream, form, is_flat);
            clock(stream, run.m_clock);
            rows(stream, run.m_past, form.size());
            weights(stream, run, frequency.kind);
        }
        stream.require(stream.exchange("end_mark", mark) == mark);
    }

private:
    template <class Method, class Real, class Time, class Stream>
    static void identity(Stream& stream, bool is_flat)
    {
        if (stream.exchange("mark", mark) != mark)
            fail<checkpoint_error>("the archive is truncated, or holds no checkpoint of a "
                                   "multistep stepper at this point.");
        const std::int64_t stored = stream.exchange("format_version", version);
        stream.require(stored >= 1);
        if (stored > version)
            fail<checkpoint_error>("the checkpoint has format version ", stored,
                                   ", which is newer than this library's ", version,
                                   ". Upgrade the library.");

        const auto expect = [&stream](const char* name, std::int64_t own, const char* what) {
            const std::int64_t theirs = stream.exchange(name, own);
            if (theirs == own)
                return;
            // A text that ends in the middle of a number seems to hold another. Reading on tells.
            stream.exchange(name, own);
            fail<checkpoint_error>("the checkpoint is from another ", what, ": its ", name, " is ",
                                   theirs, ", and this stepper's is ", own,
                                   ". Load it into the type of stepper that saved it.");
        };
        expect("steps", Method::steps, "method");
        for (const int a : Method::family_type::a)
            expect("family_coefficient", a, "method");
        expect("fitted", Method::fitted, "method");
        expect("flat", is_flat ? 1 : 0, "kind of state");
        expect("real_bits", precision_bits<Real>(), "precision");
        expect("time_bits", precision_bits<Time>(), "precision");
    }

    template <class Stream>
    static void system(Stream& stream, system_form& form, bool is_flat)
    {
        stream.integer("coordinates", form.coordinates, std::int64_t(1) << 48);
        stream.integer("block", form.block);
        stream.integer("has_rate", form.has_rate, 1);
        stream.integer("coupled", form.coupled, is_flat || !form.has_rate ? 0 : 1);
        stream.require(form.block == form.coordinates ||
                       (is_flat && form.block > 0 && form.coordinates % form.block == 0));
    }

    template <class Stream, class Time>
    static void clock(Stream& stream, grid_clock<Time>& clock)
    {
        stream.real("step", clock.step);
        stream.real("offset", clock.offset);
        stream.real("expected", clock.expected);
        stream.real("anchor", clock.anchor);
        stream.integer("count", clock.count);
        stream.real("epoch", clock.epoch);
        stream.integer("short_steps", clock.short_steps, 1000);
        stream.real("last_short", clock.last_short);
        stream.require(clock.step != 0);
    }

    template <class Stream, class Real, std::size_t Steps>
    static void rows(Stream& stream, history<Real, Steps>& past, std::size_t size)
    {
        buffer<Real> mobility = past.mobility();
        stream.list("mobility", mobility);
        // Read first: only a row that is really there may decide the size of the history.
        std::vector<Real> position(past.rows().position(), past.rows().position() + past.size());
        stream.list("position", position);
        stream.require(position.size() == size && (mobility.empty() || mobility.size() == size));
        if (stream.loading) {
            past = history<Real, Steps>(size, std::move(mobility));
            std::copy(position.begin(), position.end(), past.rows().position());
        }

        const history_rows<Real, Steps> all = past.rows();
        const auto row = [&stream, size](const char* name, Real* values) {
            for (std::size_t i = 0; i < size; ++i)
                stream.real(name, values[i]);
        };
        row("position_error", all.position_error());
        row("difference", all.difference());
        row("difference_error", all.difference_error());
        row("shown_position", all.shown_position());
        row("shown_momentum", all.shown_momentum());
        for (std::size_t age = 0; age < Steps; ++age)
            row("force", all.force(age));
        for (std::size_t age = 0; age < all.excesses; ++age)
            row("excess", all.excess(age));
    }

    template <class Stream, class Method, class Real, class Time, class Executor>
    static void weights(Stream& stream, integrator<Method, Real, Time, Executor>& run,
                        frequency_kind kind)
    {
        stream.real("peak", run.m_monitor.peak);
        stream.integer("until_review", run.m_monitor.until_review, 1000);
        stream.integer("until_probe", run.m_monitor.until_probe, 1000);
        stream.real("given_frequency", run.m_given);
        Real w = run.m_fit.w();
        std::vector<Real> each = run.m_fit.each();
        stream.real("fit", w);
        stream.list("component_fit", each);
        if (!stream.loading)
            return;
        stream.require(magnitude<Real>(w) < 4 && largest(each.data(), each.size()) < 4 &&
                       (each.empty() || each.size() == run.m_past.size()));
        run.m_h = static_cast<Real>(run.m_clock.step);
        run.m_fit = fit<Method, Real>(kind);
        if (each.empty())
            run.m_fit.assign(w);
        else
            run.m_fit.assign_each(each);
    }
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_STEPPER_CHECKPOINT_HPP
