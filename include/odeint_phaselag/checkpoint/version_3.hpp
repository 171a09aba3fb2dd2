/// \file
/// Version 3 of the checkpoint format, which the library writes.

#ifndef ODEINT_PHASELAG_CHECKPOINT_VERSION_3_HPP
#define ODEINT_PHASELAG_CHECKPOINT_VERSION_3_HPP

#include <odeint_phaselag/checkpoint/sealed_stream.hpp>
#include <odeint_phaselag/control/record.hpp>
#include <odeint_phaselag/control/settings.hpp>

#include <cstddef>
#include <cstdint>

// A change to these lists is a change of the format, and needs a new version and a migration.

namespace odeint_phaselag::detail {

/// Each function saves or loads, as the stream does.
struct checkpoint_version_3
{
    /// The same in version 2.
    template <class Stream, class Real, class Time>
    static void settings(Stream& stream, stepper_settings<Real, Time>& all, run_kind kind)
    {
        stream(all.frequency.kind, all.frequency.squared, all.frequency.value, all.frequency.list,
               all.stated.given, all.stated.block, all.stated.masses, all.checked);
        if (kind == run_kind::controlled)
            stream(all.allowed.absolute, all.allowed.relative, all.allowed.relative_to_step,
                   all.max_dt);
    }

    /// The same in version 2.
    template <class Stream>
    static void statistics(Stream& stream, step_statistics& counts)
    {
        stream(counts.evaluations, counts.rejected_steps, counts.symmetric_steps,
               counts.adams_steps, counts.starting_steps, counts.fallback_steps);
    }

    template <class Stream, class Real, class Time>
    static void run(Stream& stream, run_record<Real, Time>& record, run_kind kind)
    {
        statistics(stream, record.counts);
        stream(record.is_sound);
        if (!record.is_sound)
            return;
        run_clock<Time>& clock = record.clock;
        stream(record.gives_rate, clock.step, clock.now, clock.offset, clock.anchor,
               clock.anchor_offset, clock.count, clock.epoch, clock.short_steps, clock.last_short,
               record.state);
        if (kind != run_kind::named)
            return;
        history_record<Real, Time>& past = record.history;
        stability_memory<Real>& checks = past.checks;
        stream(past.layout.values, past.layout.kind, past.layout.block, past.layout.momenta_first,
               past.inverse_masses, past.rows, past.points, past.starter_rows, past.age,
               past.force_time, past.frequency, past.w, past.each_w, past.reviews_fit, past.defect,
               checks.peak, checks.kink_allowance, checks.noise_allowance, checks.kink_leaves,
               checks.largest, checks.period_end, checks.began_at_zero);
    }

    /// The details are what else a run needs to go on with the same bits: details(stream) transfers
    /// them. They follow a tag and their length. A reader that has another tag skips them, so a
    /// change to any transfer() member needs only a new `revision`.
    template <bool Loading, class Details>
    static void details(sealed_stream<Loading>& stream, bool is_small, const Details& details)
    {
        constexpr std::int64_t revision = 4;
        const std::int64_t tag = 2 * revision + (is_small ? 1 : 0);
        sealed_stream<false> counter([](sealed_block& /*block*/) {});
        if constexpr (!Loading)
            details(counter);
        const bool is_known = stream.exchange(tag) == tag;
        const auto length =
            static_cast<std::size_t>(stream.exchange(static_cast<std::int64_t>(counter.size())));
        const std::size_t begin = stream.size();
        is_known ? details(stream) : stream.skip(length);
        stream.require(stream.size() - begin == length);
    }
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_CHECKPOINT_VERSION_3_HPP
