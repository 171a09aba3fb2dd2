/// \file
/// Reads version 1 of the checkpoint format, which stored each number as a field of the archive.

#ifndef ODEINT_PHASELAG_CHECKPOINT_VERSION_1_HPP
#define ODEINT_PHASELAG_CHECKPOINT_VERSION_1_HPP

#include <odeint_phaselag/checkpoint/header.hpp>
#include <odeint_phaselag/symmetric/run.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <utility>
#include <vector>

namespace odeint_phaselag::detail {

struct checkpoint_version_1
{
    /// Reads what follows the header: identity, options, run, end mark.
    template <class Archive, class Stepper>
    static void load(Archive& archive, Stepper& stepper, std::int64_t steps)
    {
        using method = typename Stepper::method_type;
        using run_type = typename Stepper::run_type;
        reader<Archive> in{archive};
        exchange_identity<method, typename Stepper::space_type::traits>(
            [&in](const char* name, std::int64_t /*own*/) {
                return in.template number<std::int64_t>(name);
            },
            steps);
        load_settings(in, stepper.m_settings);
        const std::size_t points = in.count("points", method::steps);
        stepper.m_adapter.reset();
        stepper.m_run.reset(points != 0 ? new run_type() : nullptr);
        if (points != 0)
            load_run(in, *stepper.m_run, stepper.m_settings.frequency, points);
        require(in.template number<std::int64_t>("end_mark") == checkpoint_mark);
    }

private:
    static void require(bool consistent)
    {
        if (!consistent)
            fail_damaged("its values are not consistent");
    }

    template <class Archive>
    struct reader
    {
        template <class T>
        T number(const char* name)
        {
            T value = 0;
            exchange_field(archive, name, value);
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
        template <class List>
        void list(const char* name, List& values)
        {
            values.clear();
            for (std::size_t left = count("length"); left > 0; --left)
                values.push_back(number<typename List::value_type>(name));
        }

        template <class Real>
        void row(const char* name, Real* values, std::size_t size)
        {
            for (std::size_t i = 0; i < size; ++i)
                values[i] = number<Real>(name);
        }

        Archive& archive;
    };

    template <class Reader, class Real, class Time>
    static void load_settings(Reader& in, stepper_settings<Real, Time>& settings)
    {
        settings.checked = in.flag("checked");
        settings.frequency.kind = static_cast<frequency_kind>(in.count("frequency_kind", 3));
        settings.frequency.squared = in.flag("frequency_squared");
        settings.frequency.value = in.template number<Real>("frequency");
        in.list("component_frequency", settings.frequency.list);
        settings.stated.given = in.flag("layout_stated");
        settings.stated.block = in.count("stated_block");
        in.list("stated_mass", settings.stated.masses);
    }

    template <class Reader>
    static state_layout load_layout(Reader& in, bool is_flat, bool& has_rate)
    {
        const std::size_t coordinates = in.count("coordinates", std::int64_t(1) << 48);
        const std::size_t block = in.count("block");
        has_rate = in.flag("has_rate");
        const bool coupled = in.count("coupled", is_flat || !has_rate ? 0 : 1) != 0;
        require(block == coordinates || (is_flat && block > 0 && coordinates % block == 0));
        return {2 * coordinates, coupled ? equation_kind::mass_matrix : equation_kind::second_order,
                block == coordinates ? 0 : block};
    }

    template <class Reader, class Time>
    static void load_clock(Reader& in, grid_clock<Time>& clock)
    {
        clock.step = in.template number<Time>("step");
        clock.offset = in.template number<Time>("offset");
        clock.expected = in.template number<Time>("expected");
        clock.anchor = in.template number<Time>("anchor");
        clock.count = static_cast<std::int64_t>(in.count("count"));
        clock.epoch = in.template number<Time>("epoch");
        clock.short_steps = static_cast<int>(in.count("short_steps", 1000));
        clock.last_short = in.template number<Time>("last_short");
        require(clock.step != 0);
    }

    template <class Reader, class Real, std::size_t Steps>
    static void load_rows(Reader& in, const history_rows<Real, Steps>& rows)
    {
        in.row("position_error", rows.position_error(), rows.size);
        in.row("difference", rows.difference(), rows.size);
        in.row("difference_error", rows.difference_error(), rows.size);
        in.row("shown_position", rows.output_position(), rows.size);
        in.row("shown_momentum", rows.output_momentum(), rows.size);
        for (std::size_t age = 0; age < Steps; ++age)
            in.row("force", rows.force(age), rows.size);
        for (std::size_t age = 0; age < rows.excesses; ++age)
            in.row("excess", rows.excess(age), rows.size);
    }

    template <class Reader, class Method, class Traits, class Real, class Time>
    static void load_run(Reader& in, symmetric_run<Method, Traits>& run,
                         const frequency_source<Real, Time>& frequency, std::size_t points)
    {
        system_form<Real> form{load_layout(in, Traits::is_flat, run.m_has_rate), {}};
        const std::size_t size = form.layout.size();
        load_clock(in, run.m_clock);
        run.m_force_time = run.m_clock.expected - run.m_clock.offset;
        in.list("mobility", form.inverse_masses);
        // Only a row that is really there may decide the size of the history.
        std::vector<Real> position;
        in.list("position", position);
        require(position.size() == size &&
                (form.inverse_masses.empty() || form.inverse_masses.size() == size));
        run.m_method = {std::move(form), static_cast<Real>(run.m_clock.step),
                        frequency.refits_often()};
        const history_rows<Real, Method::steps> rows = run.m_method.rows();
        std::copy(position.begin(), position.end(), rows.position());
        load_rows(in, rows);

        run.m_monitor.restore(in.template number<Real>("peak"));
        in.count("until_review", 1000);
        in.count("until_probe", 1000);
        run.m_frequency = in.template number<Real>("given_frequency");
        const auto w = in.template number<Real>("fit");
        std::vector<Real> each;
        in.list("component_fit", each);
        require(magnitude<Real>(w) < 4 && largest(each.data(), each.size()) < 4 &&
                (each.empty() || each.size() == size));
        each.empty() ? run.m_method.fitted.assign(w) : run.m_method.fitted.assign_each(each);

        if (points == Method::steps) {
            // The age was not stored. An estimate was held for the rest of its run, and still is.
            run.m_age = 129;
            return;
        }
        // In the start-up, these rows held what is now the starter's.
        starter<Method, Traits>& start = run.m_starter.emplace(size);
        start.m_points = points;
        std::copy_n(rows.difference(), size, start.momentum());
        std::copy_n(rows.difference_error(), size, start.momentum_error());
        std::copy_n(rows.excess(0), size, start.incoming());
        run.m_reviews_fit = frequency.kind == frequency_kind::estimated;
    }
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_CHECKPOINT_VERSION_1_HPP
