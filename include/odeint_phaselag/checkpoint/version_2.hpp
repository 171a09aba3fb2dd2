/// \file
/// Reads version 2 of the checkpoint format, which listed the private members of its release.

#ifndef ODEINT_PHASELAG_CHECKPOINT_VERSION_2_HPP
#define ODEINT_PHASELAG_CHECKPOINT_VERSION_2_HPP

#include <odeint_phaselag/checkpoint/version_3.hpp>
#include <odeint_phaselag/util/twofold.hpp>

#include <cstddef>
#include <cstdint>
#include <vector>

namespace odeint_phaselag::detail {

/// Versions 1 and 2 kept the last output among the rows of the history, after the first four. This
/// takes it from there to the state of the record.
template <class Real, class Time>
void separate_state(run_record<Real, Time>& record, std::size_t steps)
{
    history_record<Real, Time>& past = record.history;
    const std::size_t size = past.layout.size();
    sealed_stream<true>::require(past.layout.is_consistent(past.layout.values) &&
                                 past.rows.size() == (4 + 2 * steps) * size);
    const Real* rows = past.rows.data();
    record.state.resize(past.layout.values);
    scatter<Real>(past.layout, {record.clock.offset == 0 ? rows : rows + 4 * size, rows + 5 * size},
                  halves(record.state.data(), record.state.size()));
    past.rows.erase(past.rows.begin() + static_cast<std::ptrdiff_t>(4 * size),
                    past.rows.begin() + static_cast<std::ptrdiff_t>(6 * size));
}

/// The files that this reads will never change, so neither should it. What an automatic or
/// controlled stepper stored beside its state is read past, since it belongs to methods of choice
/// that are gone.
template <class Real, class Time>
class checkpoint_version_2
{
public:
    checkpoint_version_2(sealed_stream<true>& stream, std::size_t steps)
        : m_in(stream), m_steps(steps)
    {
    }

    /// Reads what follows the settings. False if there is no run.
    bool load(run_record<Real, Time>& record, run_kind kind)
    {
        if (kind == run_kind::controlled)
            checkpoint_version_3::statistics(m_in, record.counts);
        if (read<std::int64_t>() == 0)
            return kind == run_kind::controlled;
        kind == run_kind::named       ? named(record)
        : kind == run_kind::automatic ? automatic(record)
                                      : controlled(record);
        return true;
    }

private:
    using integer = std::int64_t;
    using reals = std::vector<Real>;

    template <class T>
    T read()
    {
        T value{};
        m_in(value);
        return value;
    }

    template <class... T>
    void skip()
    {
        (read<T>(), ...);
    }

    template <class T>
    void skip(std::size_t rows, std::size_t size = 1)
    {
        for (std::size_t row = 0; row < rows; ++row)
            for (std::size_t i = 0; i < size; ++i)
                read<T>();
    }

    state_layout layout()
    {
        state_layout found;
        m_in(found.values, found.kind, found.block, found.momenta_first);
        m_in.require(found.values < (std::size_t(-1) >> 8U));
        return found;
    }

    void clock(run_clock<Time>& found)
    {
        m_in(found.step, found.offset, found.now, found.anchor, found.count, found.epoch,
             found.short_steps, found.last_short);
    }

    history_record<Real, Time> multistep()
    {
        history_record<Real, Time> past;
        past.layout = layout();
        m_in(past.inverse_masses);
        skip<integer>();
        m_in(past.w, past.each_w);
        skip<Real>();
        m_in.list(past.rows, (4 + 2 * m_steps) * past.layout.size());
        return past;
    }

    void named(run_record<Real, Time>& record)
    {
        history_record<Real, Time>& past = record.history = multistep();
        past.points = m_steps;
        if (read<integer>() != 0) {
            skip<integer>();
            m_in(past.points, past.starter_rows);
        }
        clock(record.clock);
        m_in(past.force_time, past.age, past.frequency, past.reviews_fit, record.gives_rate,
             past.checks.peak, past.checks.kink_allowance, past.checks.noise_allowance);
        separate_state(record, m_steps);
        // That was not stored. The release took any very small motion for round-off.
        past.checks.began_at_zero = true;
        record.is_sound = true;
    }

    void skip_form_and_search()
    {
        layout();
        skip<reals>();
        layout();
        skip<integer>();
    }

    void skip_samples()
    {
        const auto size = read<std::size_t>();
        const auto count = read<std::size_t>();
        m_in.require(count <= m_steps);
        skip<Real>(count, size);
    }

    void skip_symmetric()
    {
        multistep();
        skip<Real, Real>();
    }

    void skip_adams()
    {
        const std::size_t size = layout().size();
        skip<reals>();
        skip<word_t<Real>>(25);
        skip<integer>(3);
        skip<Real>(18, size);
        // Its control.
        skip<integer>(8);
        skip<double>(5);
    }

    void automatic(run_record<Real, Time>& record)
    {
        skip_form_and_search();
        record.gives_rate = gives_rate(read<signature>());
        skip<integer>(5);
        clock(record.clock);
        skip<integer>();
        m_in(record.state, record.is_sound);
        skip<Time>();
        skip_samples();
        skip<reals>();
        skip_symmetric();
        skip_adams();
        skip<reals, Real, Real, reals, Time, integer>();
        checkpoint_version_3::statistics(m_in, record.counts);
    }

    void controlled(run_record<Real, Time>& record)
    {
        clock(record.clock);
        skip<Time>(4);
        m_in(record.state);
        skip_form_and_search();
        skip<Real, Real, Real, integer, integer>();
        // The policy, the step, the guard against singularities, the jumps, and the last output.
        skip<integer, integer, integer, double, double, double, double, integer, double, double>();
        skip<Real, Real, integer, integer, integer, double, integer, double, double>();
        skip<reals, Time, integer, integer>();
        skip_adams();
        skip_symmetric();
        skip<Real, integer>();
        skip_samples();
        record.gives_rate = gives_rate(read<signature>());
        m_in(record.is_sound);
    }

    sealed_stream<true>& m_in;
    std::size_t m_steps;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_CHECKPOINT_VERSION_2_HPP
