/// \file
/// Takes a call to its run: on the tuned path, the general one, or to a new run that replaces it.

#ifndef ODEINT_PHASELAG_STEPPER_STEP_ENGINE_HPP
#define ODEINT_PHASELAG_STEPPER_STEP_ENGINE_HPP

#include <odeint_phaselag/core/integrator.hpp>
#include <odeint_phaselag/system/port.hpp>
#include <odeint_phaselag/system/recognition.hpp>

#include <boost/numeric/odeint/stepper/base/algebra_stepper_base.hpp>

#include <algorithm>
#include <cstddef>
#include <type_traits>
#include <utility>
#include <vector>

namespace odeint_phaselag::detail {

template <class Method, class Arguments, class Value, class Time, class Algebra, class Operations>
class step_engine : public odeint::algebra_stepper_base<Algebra, Operations>
{
    static_assert(is_real_v<Time>, "odeint_phaselag: Time must be a floating-point type");

protected:
    /// The stepper works in the precision of its state.
    using real_type = scalar_t<local_t<typename Arguments::position_type>, Value>;

    static constexpr std::size_t width =
        element_width<local_t<typename Arguments::position_type>, real_type>();

    step_engine(const Algebra& algebra, frequency_source<real_type, Time> frequency)
        : odeint::algebra_stepper_base<Algebra, Operations>(algebra), m_options{
                                                                          std::move(frequency)}
    {
    }

    using arguments_type = Arguments;
    using access_type = state_access<real_type, Algebra, Operations>;
    using workspace_type = workspace<real_type, Arguments, access_type>;
    using link_type = process_link<real_type, typename Arguments::position_type>;
    using local_executor = typename algebra_traits<Algebra>::executor;
    using executor = std::conditional_t<std::is_empty_v<link_type>, local_executor,
                                        distributed_executor<local_executor>>;
    using core_type = integrator<Method, real_type, Time, executor>;

    template <class System>
    using convention = typename Arguments::template convention<System>;
    template <class System>
    using port_type = port<convention<System>, System, Time, workspace_type>;

    static constexpr std::size_t extent = workspace_type::extent;

    template <class State>
    using position_t = decltype(Arguments::position_of(std::declval<State&>()));
    template <class State>
    using momentum_t = decltype(Arguments::momentum_of(std::declval<State&>()));

    template <class State>
    static constexpr bool contiguous =
        access_type::template all_contiguous<std::remove_reference_t<position_t<State>>,
                                             std::remove_reference_t<momentum_t<State>>>;

    struct run
    {
        run() = default;
        run(const run&) = default;
        run& operator=(const run&) = default;
        ~run() = default;

        /// A stepper that has been moved from starts afresh.
        // NOLINTNEXTLINE(performance-noexcept-move-constructor): moving a user's state may throw.
        run(run&& other) noexcept(std::is_nothrow_move_constructible_v<workspace_type>)
            : space(std::move(other.space)), core(std::move(other.core)),
              aimed(std::exchange(other.aimed, false))
        {
            other.core.abandon();
        }

        // NOLINTNEXTLINE(performance-noexcept-move-constructor)
        run& operator=(run&& other) noexcept(std::is_nothrow_move_assignable_v<workspace_type>)
        {
            space = std::move(other.space);
            core = std::move(other.core);
            aimed = std::exchange(other.aimed, false);
            other.core.abandon();
            return *this;
        }

        workspace_type space;
        core_type core;
        /// Whether the run is plain, and the arguments hold its next position.
        bool aimed = false;

        bool is_plain() const { return space.is_direct() && core.is_plain(); }
    };

    access_type access() const { return access_type(const_cast<Algebra&>(this->m_algebra)); }

    void replace(run&& next)
    {
        // Some containers can be assigned only to their own size.
        m_run.space.arguments.reset();
        m_run = std::move(next);
    }

    template <class Out, class In>
    void assign(Out& out, const In& in) const
    {
        access().copy(Arguments::position_of(in), Arguments::position_of(out));
        if constexpr (!Arguments::is_flat)
            access().copy(Arguments::momentum_of(in), Arguments::momentum_of(out));
    }

    template <class System, class State>
    BOOST_FORCEINLINE bool fits(const State& x) const
    {
        const std::size_t size = m_run.space.object_size();
        return access().count(Arguments::position_of(x)) == size &&
               access().count(Arguments::momentum_of(x)) == size &&
               (Arguments::is_flat || m_run.space.form.has_rate == convention<System>::has_rate);
    }

    template <class In, class Out>
    BOOST_FORCEINLINE static state_rows<real_type> direct_rows(const workspace_type& space,
                                                               const In& in, Out& out)
    {
        const std::size_t offset = workspace_type::momentum_half * space.coordinates();
        return {access_type::data(Arguments::position_of(in)),
                access_type::data(Arguments::momentum_of(in)) + offset,
                access_type::data(Arguments::position_of(out)),
                access_type::data(Arguments::momentum_of(out)) + offset};
    }

    static constexpr bool can_cruise = workspace_type::contiguous && !executor::distributed;

    /// A shortcut past the port for a direct workspace: no virtual call, and it fits two registers.
    template <class System>
    struct direct_port
    {
        static team<real_type> crew() { return team<real_type>(); }
        real_type* position() const { return owner.m_run.space.direct_position(); }

        BOOST_FORCEINLINE const real_type* force(const Time& t) const
        {
            evaluate<convention<System>>(system, owner.m_run.space, t);
            return owner.m_run.space.direct_force();
        }

        port_type<System> whole() const
        {
            return {system, owner.m_run.space, owner.access(), crew()};
        }

        System& system;
        step_engine& owner;
    };

    /// The tuned path: the routine step of a plain run, with nothing between it and the functor.
    template <class System>
    ODEINT_PHASELAG_ONE_COPY bool cruise(System& system, const real_type* position_in,
                                         const real_type* momentum_in, real_type* position_out,
                                         real_type* momentum_out, const Time end)
    {
        return m_run.core.template cruise<extent>(
            direct_port<System>{system, *this}, m_options,
            {position_in, momentum_in, position_out, momentum_out}, end);
    }

    template <class System>
    BOOST_FORCEINLINE bool cruise(System& system, const state_rows<real_type>& rows,
                                  const Time& end)
    {
        return cruise(system, rows.position_in, rows.momentum_in, rows.position_out,
                      rows.momentum_out, end);
    }

    template <class System, class In, class Out>
    BOOST_FORCEINLINE void step(System& system, const In& in, Out& out, const Time& t,
                                const Time& dt, const Time& end)
    {
        if constexpr (can_cruise && contiguous<const In> && contiguous<Out>)
            if (BOOST_LIKELY(m_run.aimed && m_run.space.form.decoys_shown &&
                             m_run.core.is_routine(t, dt) && fits<System>(in) &&
                             cruise(system, direct_rows(m_run.space, in, out), end)))
                return;
        general_step(system, in, out, t, dt, end);
    }

    template <class System, class In, class Out>
    BOOST_NOINLINE void general_step(System& system, const In& in, Out& out, const Time t,
                                     const Time dt, const Time end)
    {
        require_finite_times(t, dt);
        if (dt == 0)
            return assign(out, in);
        m_run.aimed = false;
        link_type link(Arguments::position_of(in));
        const bool may_resume = !m_run.core.is_cold() && fits<System>(in);
        // Resuming begins with one collective decision, in which the other processes take part.
        if (!may_resume)
            link.crew().any(true);
        if (!may_resume || !resume(system, link.crew(), in, out, {t, dt, end}))
            restart(system, link.crew(), in, out, {t, dt, end});
        if (can_cruise && m_run.is_plain()) {
            m_run.core.aim(m_run.space.direct_position());
            m_run.aimed = true;
        }
    }

    /// Runs `action` on the rows of a state, and writes them to `out` if it returns true.
    template <class In, class Out, class Action>
    bool with_rows(run& current, const In& in, Out& out, const Action& action) const
    {
        workspace_type& space = current.space;
        if constexpr (contiguous<const In> && contiguous<Out>)
            if (space.is_direct())
                return action(direct_rows(space, in, out));

        space.allocate_staging();
        real_type* q = space.staged(workspace_type::state_position);
        real_type* p = space.staged(workspace_type::state_momentum);
        if (space.form.coupled) {
            std::copy_n(current.core.shown_position(), space.form.size(), q);
            std::copy_n(current.core.past().rows().shown_momentum(), space.form.size(), p);
        }
        access().read(Arguments::position_of(in), space.positions(), q);
        access().read(Arguments::momentum_of(in), space.momenta(),
                      p + space.form.momentum_offset());
        if (!action(state_rows<real_type>{q, p, q, p}))
            return false;
        write(space, q, p, out);
        return true;
    }

    template <class Out>
    void write(const workspace_type& space, const real_type* q, const real_type* p, Out& out) const
    {
        access().write(Arguments::position_of(out), space.positions(), q);
        access().write(Arguments::momentum_of(out), space.momenta(),
                       p + space.form.momentum_offset());
    }

    template <class System, class In, class Out>
    bool resume(System& system, team<real_type> crew, const In& in, Out& out,
                const step_request<Time>& call)
    {
        workspace_type& space = m_run.space;
        // A checkpoint holds no arguments.
        if (!space.arguments)
            space.shape(access(), Arguments::position_of(in), Arguments::momentum_of(in));
        port_type<System> gate(system, space, access(), crew);
        if (!space.form.decoys_shown) {
            space.form.checked = m_options.checked;
            m_run.core.set_checks(m_options.checked);
            space.form.force_sees_momentum = convention<System>::force_sees_momentum;
            gate.show_decoys(m_run.core.past().rows().for_probe());
        }
        return with_rows(m_run, in, out, [&](const state_rows<real_type>& rows) -> bool {
            // The same machine code as on the tuned path, so that the bits are the same.
            if constexpr (can_cruise)
                if (m_run.is_plain() && m_run.core.is_routine(call.t, call.dt)) {
                    m_run.core.aim(space.direct_position());
                    return cruise(system, rows, call.end);
                }
            if constexpr (extent != 0 && !Arguments::is_flat && convention<System>::has_rate)
                if (space.form.coupled)
                    return m_run.core.template advance<0>(gate, m_options, rows, call);
            return m_run.core.template advance<extent>(gate, m_options, rows, call);
        });
    }

    template <class System, class In, class Out>
    BOOST_NOINLINE void restart(System& system, team<real_type> crew, const In& in, Out& out,
                                const step_request<Time>& call)
    {
        const std::size_t size = access().count(Arguments::position_of(in));
        if (crew.any(Arguments::is_flat && size % 2 != 0))
            fail_form("the state has an odd size (", size, " here)");
        if (crew.any(access().count(Arguments::momentum_of(in)) != size))
            fail_form("q has ", size, " values and p has ",
                      access().count(Arguments::momentum_of(in)));

        run fresh;
        system_form& form = fresh.space.form;
        form.coordinates = form.block = Arguments::is_flat ? size / 2 : size;
        form.has_rate = convention<System>::has_rate;
        form.force_sees_momentum = convention<System>::force_sees_momentum;
        form.checked = m_options.checked;
        fresh.space.shape(access(), Arguments::position_of(in), Arguments::momentum_of(in));

        const frequency_source<real_type, Time>& source = m_options.frequency;
        const std::size_t group = list_group(source.list.size(), form.coordinates, width);
        if (source.kind == frequency_kind::listed && crew.any(group == 0))
            fail<argument_error>("the per-component frequency list has ", source.list.size(),
                                 " entries for ", form.coordinates,
                                 " coordinates. Give one for each.");

        port_type<System> gate(system, fresh.space, access(), crew);
        history<real_type, Method::steps> past =
            recognition<real_type, Time>(gate, Arguments::is_flat, m_stated, width, call.t)
                .template first_point<Method::steps>();
        gate.connect();
        fresh.core = core_type(gate, m_options, std::move(past),
                               grid_clock<Time>(call.t, call.dt, m_run.core.clock()), group);
        with_rows(fresh, in, out, [&](const state_rows<real_type>& rows) -> bool {
            if constexpr (extent != 0 && !Arguments::is_flat)
                if (form.coupled)
                    return fresh.core.template begin<0>(gate, m_options, rows, call);
            return fresh.core.template begin<extent>(gate, m_options, rows, call);
        });
        replace(std::move(fresh));
    }

    /// The state at `lapse` after the last step's end. The history must be full.
    template <class Out>
    void interpolate(const Time& lapse, Out& out) const
    {
        const std::size_t size = m_run.space.form.size();
        std::vector<real_type> rows(2 * size);
        m_run.core.interpolate(lapse, rows.data(), rows.data() + size);
        write(m_run.space, rows.data(), rows.data() + size, out);
    }

    run_options<real_type, Time> m_options;
    stated_form<real_type> m_stated;
    run m_run;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_STEPPER_STEP_ENGINE_HPP
