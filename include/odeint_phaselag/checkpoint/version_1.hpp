/// \file
/// Reads version 1 of the checkpoint format, which stored each number as a field of the archive.

#ifndef ODEINT_PHASELAG_CHECKPOINT_VERSION_1_HPP
#define ODEINT_PHASELAG_CHECKPOINT_VERSION_1_HPP

#include <odeint_phaselag/checkpoint/header.hpp>
#include <odeint_phaselag/checkpoint/version_2.hpp>

#include <cstddef>
#include <cstdint>
#include <vector>

namespace odeint_phaselag::detail {

/// The files that this reads will never change, so neither should it. They hold named steppers.
template <class Archive, class Real, class Time>
class checkpoint_version_1
{
public:
    explicit checkpoint_version_1(Archive& archive) : m_archive(archive) {}

    /// Reads what follows the header: identity, settings, run, end mark. False if there is no run.
    template <class Method, class Traits>
    bool load(std::int64_t steps, stepper_settings<Real, Time>& settings,
              run_record<Real, Time>& record)
    {
        exchange_identity<Method, Traits>(
            [this](const char* name, std::int64_t /*own*/) { return number<std::int64_t>(name); },
            steps);
        settings.checked = flag("checked");
        settings.frequency.kind = static_cast<frequency_kind>(count("frequency_kind", 3));
        settings.frequency.squared = flag("frequency_squared");
        settings.frequency.value = number<Real>("frequency");
        settings.frequency.list = list("component_frequency");
        settings.stated.given = flag("layout_stated");
        settings.stated.block = count("stated_block");
        settings.stated.masses = list("stated_mass");
        record.history.points = count("points", Method::steps);
        if (record.history.points != 0)
            load_run(record, Method::steps, Traits::is_flat,
                     settings.frequency.kind == frequency_kind::estimated);
        require(number<std::int64_t>("end_mark") == long_checkpoint_mark);
        return record.history.points != 0;
    }

private:
    static void require(bool is_consistent) { sealed_stream<true>::require(is_consistent); }

    template <class T>
    T number(const char* name)
    {
        T value = 0;
        exchange_field(m_archive, name, value);
        if constexpr (is_real_v<T>)
            require(is_finite<T>(value));
        return value;
    }

    /// Integers, flags and enumerations have 64 bits, and lie in [0, most].
    std::size_t count(const char* name, std::int64_t most = std::int64_t(1) << 62)
    {
        const auto value = number<std::int64_t>(name);
        require(value >= 0 && value <= most);
        return static_cast<std::size_t>(value);
    }

    bool flag(const char* name) { return count(name, 1) != 0; }

    /// A list grows as it is read, so a damaged length cannot exhaust memory.
    void append(const char* name, std::vector<Real>& values, std::size_t size)
    {
        for (; size > 0; --size)
            values.push_back(number<Real>(name));
    }

    std::vector<Real> list(const char* name)
    {
        std::vector<Real> values;
        append(name, values, count("length"));
        return values;
    }

    void load_run(run_record<Real, Time>& record, std::size_t steps, bool is_flat,
                  bool is_estimated)
    {
        history_record<Real, Time>& past = record.history;
        const std::size_t coordinates = count("coordinates", std::int64_t(1) << 48);
        const std::size_t block = count("block");
        record.gives_rate = flag("has_rate");
        const bool is_coupled = count("coupled", is_flat || !record.gives_rate ? 0 : 1) != 0;
        require(block == coordinates || (is_flat && block > 0));
        past.layout = {2 * coordinates,
                       is_coupled ? equation_kind::mass_matrix : equation_kind::second_order,
                       block == coordinates ? 0 : block};
        const std::size_t size = past.layout.size();

        run_clock<Time>& clock = record.clock;
        clock.step = number<Time>("step");
        clock.offset = number<Time>("offset");
        clock.now = number<Time>("expected");
        clock.anchor = number<Time>("anchor");
        clock.count = static_cast<std::int64_t>(count("count"));
        clock.epoch = number<Time>("epoch");
        clock.short_steps = static_cast<int>(count("short_steps", 1000));
        clock.last_short = number<Time>("last_short");
        past.force_time = clock.now - clock.offset;

        past.inverse_masses = list("mobility");
        past.rows = list("position");
        for (const char* name : {"position_error", "difference", "difference_error",
                                 "shown_position", "shown_momentum"})
            append(name, past.rows, size);
        append("force", past.rows, steps * size);
        append("excess", past.rows, (steps - 2) * size);
        separate_state(record, steps);
        past.checks.peak = number<Real>("peak");
        past.checks.began_at_zero = true;
        count("until_review", 1000);
        count("until_probe", 1000);
        past.frequency = number<Real>("given_frequency");
        past.w = number<Real>("fit");
        past.each_w = list("component_fit");
        record.is_sound = true;

        // The age was not stored. An estimate was held for the rest of its run, and still is.
        past.age = past.points == steps ? 129 : 0;
        past.reviews_fit = past.points < steps && is_estimated;
        // In the start-up, the difference, its error and the first excess held what is the
        // starter's.
        for (const std::size_t row : {std::size_t(2), std::size_t(3), 4 + steps})
            for (std::size_t i = 0; i < size && past.points < steps; ++i)
                past.starter_rows.push_back(past.rows[row * size + i]);
    }

    Archive& m_archive;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_CHECKPOINT_VERSION_1_HPP
