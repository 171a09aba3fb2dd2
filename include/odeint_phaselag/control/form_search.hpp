/// \file
/// Finds a form for any system, and remembers which ones have proved wrong.

#ifndef ODEINT_PHASELAG_CONTROL_FORM_SEARCH_HPP
#define ODEINT_PHASELAG_CONTROL_FORM_SEARCH_HPP

#include <odeint_phaselag/system/recognition.hpp>

#include <optional>
#include <utility>

namespace odeint_phaselag::detail {

/// At one state, a system can seem to have a layout or constant masses that it does not have. After
/// two such mistakes it is taken to be of first order, which is always right.
class form_search
{
public:
    template <class Real, class Time>
    system_form<Real> find(recognition<Real, Time>& system, const stated_form<Real>& stated,
                           std::size_t values) const
    {
        std::optional<system_form<Real>> form;
        if (m_mistakes < 2)
            form = system.find(stated, m_excluded);
        return form ? std::move(*form) : system_form<Real>{{values}, {}};
    }

    /// After an evaluation in which q' was not p / m.
    void exclude(const state_layout& layout)
    {
        m_excluded = layout;
        ++m_mistakes;
    }

    template <class Stream>
    void transfer(Stream& stream)
    {
        stream(m_excluded, m_mistakes);
    }

private:
    state_layout m_excluded;
    int m_mistakes = 0;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_CONTROL_FORM_SEARCH_HPP
