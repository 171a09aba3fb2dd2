/// \file
/// The state that a run has reached, in the order of its storage.

#ifndef ODEINT_PHASELAG_CONTROL_STORED_STATE_HPP
#define ODEINT_PHASELAG_CONTROL_STORED_STATE_HPP

#include <odeint_phaselag/system/adapter.hpp>

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <type_traits>

namespace odeint_phaselag::detail {

/// Flags where two states differ. A zero that changes its sign only causes a restart.
template <class Real>
struct comparison_kernel
{
    template <class Lanes>
    BOOST_FORCEINLINE packs<Lanes, 1> operator()(Lanes at) const
    {
        return {Lanes::either(Lanes::differs(at.load(a.position), at.load(b.position)),
                              Lanes::differs(at.load(a.momentum), at.load(b.momentum)))};
    }

    static constexpr bool streams = true;
    static constexpr bool flags = true;

    state_rows<const Real> a;
    state_rows<const Real> b;
};

/// Each step writes here. The caller's own state is written by the last step of a call alone.
template <class Traits>
class stored_state
{
    using real = typename Traits::real;
    using adapter = system_adapter<real, typename Traits::time>;

public:
    std::size_t size() const { return m_values.size(); }
    const real* data() const { return m_values.data(); }
    state_rows<real> rows() { return halves(m_values.data(), size()); }
    state_rows<const real> rows() const { return halves(data(), size()); }

    void read(const state_rows<const real>& x, std::size_t count)
    {
        set_size(m_values, count);
        copy_state<real>(x, rows(), size());
    }

    void write(const state_rows<real>& x) const
    {
        if (x.momentum != rows().momentum)
            copy_state<real>(rows(), x, size());
    }

    /// Whether x, which has as many values, is this state.
    BOOST_FORCEINLINE bool equals(const state_rows<const real>& x) const
    {
        const std::size_t half = size() / 2;
        const state_rows<const real> own = rows();
        return (size() % 2 == 0 || x.momentum[half] == own.momentum[half]) &&
               (Traits::values == 1 ||
                all_agree<Traits, Traits::values / 2>(half, comparison_kernel<real>{x, own}));
    }

    /// Where a step writes a state in the system's layout, for it to reach this object and `out`.
    /// finish_output() must follow.
    template <class System>
    BOOST_FORCEINLINE step_output<real> begin_output(System& system, const state_rows<real>& out)
    {
        // Single pointers, since a pair that is written in parts is slow to read back whole.
        real* kept_position = system.has_positions() ? m_values.data() : nullptr;
        real* kept_momentum = system.has_positions() ? rows().momentum : m_values.data();
        real* position = out.position;
        real* momentum = system.has_positions() ? out.momentum : out.position;
        if constexpr (System::extent == 0) {
            if (BOOST_UNLIKELY(!system.is_direct())) {
                kept_position = position = system.spare_state().position;
                kept_momentum = momentum = system.spare_state().momentum;
            }
        }
        return {{kept_position, kept_momentum}, {position, momentum}};
    }

    template <class System>
    BOOST_FORCEINLINE void finish_output([[maybe_unused]] System& system,
                                         [[maybe_unused]] const state_rows<real>& out)
    {
        if constexpr (System::extent == 0)
            if (BOOST_UNLIKELY(!system.is_direct()))
                take(system, system.spare_state(), out);
    }

    /// Takes a state that is in the system's layout, and writes it to `out` too.
    BOOST_NOINLINE void take(const adapter& system, const state_rows<const real> x,
                             const state_rows<real> out)
    {
        system.scatter(x, rows());
        write(out);
    }

private:
    alignas(Traits::alignment) typename Traits::template rows<1> m_values{};
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_CONTROL_STORED_STATE_HPP
