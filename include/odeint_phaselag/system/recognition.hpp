/// \file
/// Finds the layout and the masses of a system from a few evaluations close to its state.

#ifndef ODEINT_PHASELAG_SYSTEM_RECOGNITION_HPP
#define ODEINT_PHASELAG_SYSTEM_RECOGNITION_HPP

#include <odeint_phaselag/system/adapter.hpp>
#include <odeint_phaselag/system/probe.hpp>
#include <odeint_phaselag/system/refusals.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

namespace odeint_phaselag::detail {

/// Tries to put a system into second-order form.
template <class Real, class Time>
class recognition
{
public:
    /// `derivative` is that at (t, x). Both are in the order of their storage, and are copied.
    recognition(system_adapter<Real, Time>& system, const Real* x, const Real* derivative,
                const Time& t)
        : m_system(system), m_t(t), m_width(system.width()), m_values(system.values()),
          m_state(x, x + m_values), m_derivative(derivative, derivative + m_values)
    {
        system.use_layout({m_values});
    }

    const Real* derivative() const { return m_derivative.data(); }

    /// The second-order form, if there is one. A layout that has proved wrong can be `excluded`.
    /// \throws unsuitable_system if a stated form is not the system's.
    BOOST_NOINLINE std::optional<system_form<Real>>
    find(const stated_form<Real>& stated, const state_layout& excluded = state_layout())
    {
        if (stated.given)
            return adopt(stated);
        if (any(m_values % 2 != 0))
            return std::nullopt;
        system_form<Real> form{second_order(0, false), {}};
        if (!gives_rate(m_system.kind()))
            return form;
        if (m_system.kind() == signature::flat)
            return find_layout(excluded);
        if (find_masses(form))
            return form;
        return find_mass_matrix();
    }

private:
    bool any(bool flag) const { return m_system.processes().any(flag); }

    state_layout second_order(std::size_t block, bool momenta_first) const
    {
        return {m_values, equation_kind::second_order, block, momenta_first};
    }

    const Real* evaluate(const Real* state)
    {
        std::copy_n(state, m_values, m_system.arguments().momentum);
        return m_system.evaluate(m_t).force;
    }

    /// Whether q' = p / m holds for a state and its derivative.
    bool is_proportional(const system_form<Real>& form, const Real* state,
                         const Real* derivative) const
    {
        bool holds = true;
        const Real* inverse_mass = form.inverse_mass();
        for_each_coordinate(form.layout, [&](std::size_t i, std::size_t q, std::size_t p) {
            holds =
                holds && !(rate_mismatch(lanes<Real, 1>{0}, derivative + q,
                                         inverse_mass ? inverse_mass + i : nullptr, state[p]) > 0);
        });
        return !any(!holds);
    }

    /// The state with its momenta changed a little. If the layout is a wrong guess, that moves
    /// positions instead, so for a flat state the change is barely above round-off.
    std::vector<Real> trial(const state_layout& layout, std::size_t pattern) const
    {
        using std::cbrt;
        const Real share = m_system.kind() == signature::flat
                               ? Real(std::cbrt(static_cast<double>(epsilon<Real>())) / 8)
                               : Real(Real(1) / 1024);
        const Real at_rest = negligible(largest(m_state.data(), m_values));
        std::vector<Real> state = m_state;
        for_each_coordinate(layout, [&](std::size_t i, std::size_t /*q*/, std::size_t p) {
            const Real part = irregular_fraction<Real>(i + pattern * m_values);
            state[p] = state[p] != 0 ? Real(state[p] * (1 - share * part)) : Real(at_rest * part);
        });
        return state;
    }

    /// Whether q' = p / m, coordinate by coordinate. If so, stores the masses in the form.
    bool find_masses(system_form<Real>& form)
    {
        std::vector<Real> state = trial(form.layout, 0);
        const Real* derivative = evaluate(state.data());
        if (is_proportional(form, state.data(), derivative))
            return is_proportional(form, m_state.data(), m_derivative.data());

        form.inverse_masses.resize(m_values / 2);
        for_each_coordinate(form.layout, [&](std::size_t i, std::size_t q, std::size_t p) {
            form.inverse_masses[i] = derivative[q] / state[p];
        });
        if (!is_proportional(form, m_state.data(), m_derivative.data()))
            return false;
        state = trial(form.layout, 1);
        return is_proportional(form, state.data(), evaluate(state.data()));
    }

    ODEINT_PHASELAG_COLD std::optional<system_form<Real>> find_mass_matrix()
    {
        const std::size_t half = m_values / 2;
        if (!rate_is_linear(m_system, trial(second_order(0, false), 0).data() + half))
            return std::nullopt;
        system_form<Real> form{{m_values, equation_kind::mass_matrix}, buffer<Real>(m_values)};
        std::fill_n(form.inverse_masses.begin(), half, Real(1));
        return form;
    }

    ODEINT_PHASELAG_COLD system_form<Real> adopt(const stated_form<Real>& stated) const
    {
        const std::size_t count = m_values / 2;
        if (any(m_values % 2 != 0 || (stated.block != 0 && count % stated.block != 0)))
            fail_form("the stated layout does not fit a state of ", m_values, " values");
        const std::size_t group = list_group(stated.masses.size(), count, m_width);
        if (any(!stated.masses.empty() && group == 0))
            fail<argument_error>("there are ", stated.masses.size(), " masses for ", count,
                                 " coordinates. State one for each.");
        system_form<Real> form{second_order(stated.block == count ? 0 : stated.block, false), {}};
        for (std::size_t i = 0; i < count && !stated.masses.empty(); ++i)
            form.inverse_masses.push_back(1 / stated.masses[i / group]);
        if (!is_proportional(form, m_state.data(), m_derivative.data()))
            fail_form("q' does not agree with the stated layout and masses");
        return form;
    }

    /// The evidence for a layout in the first evaluation alone; negative if that rules it out.
    Real plausibility(const state_layout& layout) const
    {
        std::size_t score = 0;
        bool impossible = false;
        for_each_coordinate(layout, [&](std::size_t /*i*/, std::size_t q, std::size_t p) {
            const Real& momentum = m_state[p];
            const Real& rate = m_derivative[q];
            score += rate == momentum ? 2U : rate != 0 && (momentum > 0) == (rate > 0) ? 1U : 0U;
            impossible = impossible || (momentum == 0 && rate != 0);
        });
        const std::array<Real, 2> all = m_system.processes().sum(
            std::array<Real, 2>{static_cast<Real>(score), Real(impossible ? 1 : 0)});
        return all[1] > 0 ? Real(-1) : all[0];
    }

    using candidate = std::pair<Real, state_layout>;

    /// The layouts that may fit, the most plausible first.
    ODEINT_PHASELAG_COLD std::vector<candidate> candidates() const
    {
        // 4 and 6 are bodies with complex coordinates.
        const std::array<std::size_t, 9> blocks = {0, 1,       2,           3,          4,
                                                   6, m_width, 2 * m_width, 3 * m_width};
        std::vector<candidate> found;
        for (const bool momenta_first : {false, true})
            for (const std::size_t& block : blocks) {
                if (&*std::find(blocks.begin(), blocks.end(), block) != &block)
                    continue;
                if (block != 0 && (any(m_values / 2 % block != 0) || !any(m_values / 2 > block)))
                    continue;
                const state_layout layout = second_order(block, momenta_first);
                const Real score = plausibility(layout);
                auto place = found.begin();
                while (place != found.end() && place->first >= score)
                    ++place;
                if (score >= 0)
                    found.emplace(place, score, layout);
            }
        return found;
    }

    /// An oscillator fits with its position and momentum exchanged too, but with a negative mass.
    /// So a layout with positive masses is taken at once, and another only if none is better.
    std::optional<system_form<Real>> find_layout(const state_layout& excluded)
    {
        system_form<Real> usual{second_order(0, false), {}};
        if (any(!(usual.layout == excluded)) &&
            is_proportional(usual, m_state.data(), m_derivative.data()) && find_masses(usual) &&
            usual.inverse_masses.empty())
            return usual;

        std::optional<system_form<Real>> best;
        Real most_positive = -1;
        for (const candidate& next : candidates()) {
            system_form<Real> form{next.second, {}};
            if (!any(!(form.layout == excluded)) || !find_masses(form))
                continue;
            std::array<Real, 3> signs{};
            for (const Real& inverse_mass : form.inverse_masses)
                signs[inverse_mass > 0 ? 0 : inverse_mass == 0 ? 1 : 2] += 1;
            const auto [positive, zero, negative] = m_system.processes().sum(signs);
            if (zero == 0 && negative == 0)
                return form;
            if (positive > most_positive &&
                !(form.layout.momenta_first && (negative > 0 || positive == 0))) {
                most_positive = positive;
                best = std::move(form);
            }
        }
        return best;
    }

    system_adapter<Real, Time>& m_system;
    Time m_t;
    std::size_t m_width;
    std::size_t m_values;
    std::vector<Real> m_state;
    std::vector<Real> m_derivative;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_SYSTEM_RECOGNITION_HPP
