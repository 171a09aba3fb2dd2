/// \file
/// Connects a user's functor and state types to the core.

#ifndef ODEINT_PHASELAG_SYSTEM_PORT_HPP
#define ODEINT_PHASELAG_SYSTEM_PORT_HPP

#include <odeint_phaselag/system/convention.hpp>
#include <odeint_phaselag/system/probe.hpp>

#include <algorithm>
#include <cstddef>
#include <optional>

namespace odeint_phaselag::detail {

/// What a run keeps in order to call its system.
template <class Real, class Arguments, class Access>
struct workspace
{
    using real_type = Real;
    using access_type = Access;

    /// Rows of `staging`.
    enum stage : std::size_t
    {
        state_position,
        state_momentum,
        trial_position,
        trial_force,
        stage_count
    };

    static constexpr std::size_t momentum_half = Arguments::is_flat ? 1 : 0;
    static constexpr bool contiguous =
        Access::template all_contiguous<typename Arguments::position_type,
                                        typename Arguments::force_type>;

    /// The number of coordinates, where the type fixes it; otherwise 0.
    static constexpr std::size_t extent =
        Access::template extent<typename Arguments::position_type> / (1 + momentum_half);

    std::size_t coordinates() const { return extent != 0 ? extent : form.coordinates; }

    /// Whether the core can work in the arguments themselves. If not, values pass through
    /// `staging`.
    bool is_direct() const { return contiguous && form.block == form.coordinates && !form.coupled; }

    slots positions() const { return {form.coordinates, form.block, 0}; }
    slots momenta() const { return {form.coordinates, form.block, momentum_half}; }

    /// The number of reals in the object that holds the positions, or the momenta.
    std::size_t object_size() const { return (1 + momentum_half) * coordinates(); }

    void allocate_staging() { staging.resize(stage_count * form.size()); }
    Real* staged(stage row) { return staging.data() + row * form.size(); }

    /// Builds arguments that hold the state (q, p).
    template <class Q, class P>
    void shape(const Access& access, const Q& q, const P& p)
    {
        Arguments& a = arguments.emplace(q, p);
        if (access.count(a.rate()) != object_size() || access.count(a.force()) != object_size())
            fail<argument_error>("the Deriv type cannot be given the size of the state. Make it "
                                 "resizeable for odeint, or use the state's own type.");
        // Functors leave out derivatives that are always zero.
        access.fill_with_zeros(a.rate());
        access.fill_with_zeros(a.force());
        access.copy(q, a.position());
        access.copy(p, a.momentum());
    }

    /// Where the core finds positions and forces if is_direct().
    Real* direct_position()
    {
        if constexpr (contiguous)
            return Access::data(arguments->position());
        else
            return nullptr;
    }

    const Real* direct_force()
    {
        if constexpr (contiguous)
            return Access::data(arguments->force()) + momentum_half * coordinates();
        else
            return nullptr;
    }

    /// A functor may assign a whole new object to its output.
    template <class Deriv>
    void require_size(Deriv& output)
    {
        if constexpr (Access::template contiguous<Deriv> && Access::template extent<Deriv> == 0)
            if (Access::contiguous_count(output) != object_size())
                restore_size(output);
    }

    system_form form;
    std::optional<Arguments> arguments;
    buffer<Real> staging;

private:
    template <class Deriv>
    BOOST_NOINLINE void restore_size(Deriv& output)
    {
        const std::size_t size = Access::contiguous_count(output);
        output = shaped_like<Deriv>(arguments->position());
        std::fill_n(Access::data(output), object_size(), Real(0));
        fail_form("it gave ", size, " derivatives for ", object_size(), " values");
    }
};

/// The one place where a functor is called for its force.
template <class Convention, class System, class Workspace, class Time>
ODEINT_PHASELAG_ONE_COPY void evaluate(System& system, Workspace& space, const Time t)
{
    Convention::force(system, *space.arguments, t);
    space.require_size(space.arguments->force());
}

/// Lives for one call of a stepper.
template <class Convention, class System, class Time, class Workspace>
class port final : public probed_system<typename Workspace::real_type, Time>
{
    using real = typename Workspace::real_type;
    using access_type = typename Workspace::access_type;

public:
    port(System& system, Workspace& space, access_type access, team<real> crew)
        : probed_system<real, Time>(crew, space.form), m_system(system), m_space(space),
          m_access(access)
    {
        connect();
    }

    /// Settles where positions are written; needed again when the layout has changed.
    void connect()
    {
        if (m_space.is_direct())
            return this->set_position(m_space.direct_position(), false);
        m_space.allocate_staging();
        this->set_position(m_space.staged(Workspace::trial_position), true);
    }

    const real* call(const Time& t) override
    {
        this->crew().attempt([&] { evaluate<Convention>(m_system, m_space, t); });
        return m_space.direct_force();
    }

    void read(argument which, real* out) override
    {
        auto& arguments = *m_space.arguments;
        if (which == argument::position) {
            m_access.read(arguments.position(), m_space.positions(), out);
        } else if (which == argument::momentum) {
            m_access.read(arguments.momentum(), m_space.momenta(), out);
        } else if (which == argument::force) {
            m_access.read(arguments.force(), m_space.momenta(), out);
        } else if constexpr (Convention::has_rate) {
            this->crew().attempt([&] {
                Convention::rate(m_system, arguments);
                m_space.require_size(arguments.rate());
            });
            m_access.read(arguments.rate(), m_space.positions(), out);
        }
    }

    void write(argument which, const real* in) override
    {
        if (which == argument::position)
            m_access.write(m_space.arguments->position(), m_space.positions(), in);
        else
            m_access.write(m_space.arguments->momentum(), m_space.momenta(), in);
    }

    void reverse_decoys() override
    {
        m_space.form.decoys_flipped = !m_space.form.decoys_flipped;
        if constexpr (Convention::force_sees_momentum)
            m_access.negate(m_space.arguments->momentum(), m_space.momenta());
    }

private:
    const real* staged_force(const Time& t) override
    {
        real* result = m_space.staged(Workspace::trial_force);
        real* own = result + m_space.form.momentum_offset();
        write(argument::position, this->position());
        call(t);
        read(argument::force, own);
        if (m_space.form.coupled) {
            write(argument::momentum, own);
            read(argument::rate, result);
        }
        return result;
    }

    System& m_system;
    Workspace& m_space;
    access_type m_access;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_SYSTEM_PORT_HPP
