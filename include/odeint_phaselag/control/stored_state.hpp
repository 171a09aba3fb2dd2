/// \file
/// The state that a run has reached, in the order of its storage.

#ifndef ODEINT_PHASELAG_CONTROL_STORED_STATE_HPP
#define ODEINT_PHASELAG_CONTROL_STORED_STATE_HPP

#include <odeint_phaselag/system/checks.hpp>

#include <algorithm>
#include <cstddef>

namespace odeint_phaselag::detail {

/// Steps write here. The caller's own state is not touched until the whole call has succeeded.
template <class Traits>
class stored_state
{
    using real = typename Traits::real;
    using adapter = system_adapter<real, typename Traits::time>;

public:
    std::size_t size() const { return m_values.size(); }
    const real* data() const { return m_values.data(); }
    state_rows<const real> rows() const { return {data(), data() + values() / 2}; }

    void read(const state_rows<const real>& x, std::size_t count)
    {
        m_values.resize(count);
        copy(x, {m_values.data(), m_values.data() + count / 2});
    }

    void read(const real* x) { std::copy_n(x, size(), m_values.data()); }

    BOOST_FORCEINLINE void write(const state_rows<real>& x) const { copy(rows(), x); }

    /// Whether x, of `count` values, is this state.
    BOOST_FORCEINLINE bool equals(const state_rows<const real>& x, std::size_t count) const
    {
        if (count != size())
            return false;
        const std::size_t half = values() / 2;
        if constexpr (Traits::values == 1)
            return *x.momentum == m_values[0];
        else
            return are_equal<Traits>(x, rows(), half) &&
                   (values() % 2 == 0 || x.momentum[half] == m_values.back());
    }

    /// Takes the state that compute(rows) writes in the system's layout.
    template <class Compute>
    BOOST_FORCEINLINE void assign(adapter& system, const Compute& compute)
    {
        const state_layout& layout = system.layout();
        real* first = m_values.data();
        const state_rows<real> own{first, first + values() / 2};
        const bool in_place = layout.is_halves() && layout.kind != equation_kind::mass_matrix;
        const state_rows<real> target = !in_place ? system.spare_state()
                                        : layout.kind == equation_kind::second_order
                                            ? own
                                            : state_rows<real>{nullptr, first};
        compute(target);
        if (BOOST_UNLIKELY(!in_place))
            scatter_from(layout, target, own);
    }

    template <class Stream>
    void transfer(Stream& stream)
    {
        stream(m_values);
    }

private:
    struct copy_kernel
    {
        template <class Lanes>
        BOOST_FORCEINLINE void operator()(Lanes at) const
        {
            at.store(to.position, at.load(from.position));
            at.store(to.momentum, at.load(from.momentum));
        }

        state_rows<const real> from;
        state_rows<real> to;
    };

    std::size_t values() const { return Traits::values != 0 ? Traits::values : size(); }

    BOOST_FORCEINLINE void copy(const state_rows<const real>& from,
                                const state_rows<real>& to) const
    {
        const std::size_t half = values() / 2;
        if constexpr (Traits::values != 1)
            Traits::executor::template run<real, Traits::values / 2>(half, copy_kernel{from, to});
        if (values() % 2 != 0)
            to.momentum[half] = from.momentum[half];
    }

    BOOST_NOINLINE static void scatter_from(const state_layout& layout, const state_rows<real> from,
                                            const state_rows<real> to)
    {
        scatter<real>(layout, from, to);
    }

    buffer<real> m_values;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_CONTROL_STORED_STATE_HPP
