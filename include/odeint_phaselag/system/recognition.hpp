/// \file
/// Finds the layout and the masses of a system from a few evaluations.

#ifndef ODEINT_PHASELAG_SYSTEM_RECOGNITION_HPP
#define ODEINT_PHASELAG_SYSTEM_RECOGNITION_HPP

#include <odeint_phaselag/core/history.hpp>
#include <odeint_phaselag/state/access.hpp>
#include <odeint_phaselag/system/probe.hpp>

#include <boost/container/static_vector.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

namespace odeint_phaselag::detail {

/// A layout and masses that the user has stated.
template <class Real>
struct stated_form
{
    bool given = false;
    /// In reals; 0 for two halves.
    std::size_t block = 0;
    std::vector<Real> masses;
};

/// How many coordinates share each entry of a list that has one for each real or for each element
/// of `width` reals; 0 if it has neither.
inline std::size_t list_group(std::size_t entries, std::size_t coordinates, std::size_t width)
{
    return entries == coordinates ? 1 : entries * width == coordinates ? width : 0;
}

/// Completes the form of a system whose arguments hold the initial state.
template <class Real, class Time>
class recognition
{
public:
    recognition(probed_system<Real, Time>& system, bool is_flat, const stated_form<Real>& stated,
                std::size_t width, const Time& t)
        : m_system(system), m_form(system.form()), m_t(t), m_size(m_form.coordinates),
          m_rows(row_count * m_size)
    {
        read_state();
        if (any_non_finite(position_row))
            fail_non_finite("state", t);
        system.call(t);
        read_derivatives();
        if (any_non_finite(rate_row))
            fail_non_finite("force", t);

        if (stated.given)
            adopt(stated, width);
        else if (is_flat)
            find_layout(width);
        else if (m_form.has_rate && !find_masses())
            find_mass_matrix();
    }

    /// A history that holds the initial point.
    template <std::size_t Steps>
    history<Real, Steps> first_point()
    {
        if (std::all_of(m_mobility.begin(), m_mobility.end(), [](const Real& x) { return x == 1; }))
            m_mobility = buffer<Real>();
        history<Real, Steps> past(m_form.size(), std::move(m_mobility));
        const history_rows<Real, Steps> rows = past.rows();
        std::copy_n(row(position_row), m_size, rows.position());
        std::copy_n(row(momentum_row), m_size, rows.difference() + m_form.momentum_offset());
        std::copy_n(row(force_row), m_size, rows.force(0) + m_form.momentum_offset());
        if (m_form.coupled) {
            std::copy_n(row(rate_row), m_size, rows.difference());
            std::copy_n(rate_at(row(force_row)), m_size, rows.force(0));
        }
        return past;
    }

private:
    // The first four are x and dxdt, in pairs.
    static constexpr std::size_t position_row = 0;
    static constexpr std::size_t momentum_row = 1;
    static constexpr std::size_t rate_row = 2;
    static constexpr std::size_t force_row = 3;
    static constexpr std::size_t trial_row = 4;
    static constexpr std::size_t answer_row = 5;
    static constexpr std::size_t row_count = 6;

    Real* row(std::size_t index) { return m_rows.data() + index * m_size; }
    bool any(bool flag) const { return m_system.crew().any(flag); }
    bool any_non_finite(std::size_t pair)
    {
        return any(!is_finite<Real>(largest(row(pair), 2 * m_size)));
    }

    void read_state()
    {
        m_system.read(argument::position, row(position_row));
        m_system.read(argument::momentum, row(momentum_row));
    }

    void read_derivatives()
    {
        m_system.read(argument::force, row(force_row));
        if (m_form.has_rate)
            m_system.read(argument::rate, row(rate_row));
    }

    const Real* rate_at(const Real* momentum)
    {
        m_system.write(argument::momentum, momentum);
        if (m_form.force_sees_momentum)
            m_system.call(m_t);
        m_system.read(argument::rate, row(answer_row));
        return row(answer_row);
    }

    /// Trial momenta of the size of the true ones. The first set are powers of two, so dividing by
    /// them is exact.
    const Real* trial(bool first)
    {
        using std::frexp;
        using std::ldexp;
        int exponent = 0;
        static_cast<void>(Real(frexp(largest(row(momentum_row), m_size), &exponent)));
        const Real scale = ldexp(Real(1), exponent - 1);
        for (std::size_t i = 0; i < m_size; ++i)
            row(trial_row)[i] = first ? Real(scale / static_cast<Real>(1 << (i % 3)))
                                      : Real(-scale * scatter<Real>(i));
        return row(trial_row);
    }

    /// Whether q' = mobility p, coordinate by coordinate.
    bool find_masses()
    {
        const Real* momentum = trial(true);
        const Real* rate = rate_at(momentum);
        m_mobility.resize(m_size);
        for (std::size_t i = 0; i < m_size; ++i)
            m_mobility[i] = rate[i] / momentum[i];
        if (any(!is_proportional(row(rate_row), m_mobility.data(), row(momentum_row), m_size)))
            return false;
        momentum = trial(false);
        return !any(!is_proportional(rate_at(momentum), m_mobility.data(), momentum, m_size));
    }

    void find_mass_matrix()
    {
        std::vector<Real> momenta(m_size);
        std::vector<Real> rates(m_size);
        Real size = 0;
        for (const bool first : {true, false}) {
            const Real* momentum = trial(first);
            const Real* rate = rate_at(momentum);
            raise_to(size, largest(rate, m_size));
            for (std::size_t i = 0; i < m_size; ++i) {
                momenta[i] += momentum[i];
                rates[i] += rate[i];
            }
        }
        const Real defect = distance(rate_at(momenta.data()), rates.data(), m_size);
        if (any(!(defect <= 1024 * epsilon<Real>() * m_system.crew().maximum(size))))
            fail_form("coor(p, dqdt) is not linear in p");
        // The momenta ride along as coordinates that never move.
        m_form.coupled = true;
        m_mobility.assign(2 * m_size, Real(0));
        std::fill_n(m_mobility.begin(), m_size, Real(1));
    }

    /// Arranges x and dxdt, which `whole` holds in the order of the state, for this block length.
    void arrange(const std::vector<Real>& whole, std::size_t block)
    {
        m_form.block = block == 0 ? m_size : block;
        for (std::size_t r = position_row; r <= force_row; ++r) {
            const slots part{m_size, m_form.block, r % 2};
            for (std::size_t i = 0; i < m_size; ++i)
                row(r)[i] = whole[r / 2 * 2 * m_size + part.index(i)];
        }
    }

    void adopt(const stated_form<Real>& stated, std::size_t width)
    {
        if (any(stated.block != 0 && m_size % stated.block != 0))
            fail_form("the stated layout does not fit a state of ", 2 * m_size, " values");
        arrange(std::vector<Real>(row(position_row), row(trial_row)), stated.block);
        const std::size_t group = list_group(stated.masses.size(), m_size, width);
        if (any(!stated.masses.empty() && group == 0))
            fail<argument_error>("there are ", stated.masses.size(), " masses for ", m_size,
                                 " coordinates. State one for each.");
        for (std::size_t i = 0; i < m_size && !stated.masses.empty(); ++i)
            m_mobility.push_back(1 / stated.masses[i / group]);
        const Real* mobility = m_mobility.empty() ? nullptr : m_mobility.data();
        if (any(!is_proportional(row(rate_row), mobility, row(momentum_row), m_size)))
            fail_form("q' does not agree with the stated layout and masses");
    }

    /// The evidence for the present arrangement in the initial data alone.
    Real plausibility()
    {
        std::array<Real, 1> score{};
        for (std::size_t i = 0; i < m_size; ++i) {
            const Real& p = row(momentum_row)[i];
            const Real& rate = row(rate_row)[i];
            score[0] += rate == p ? 2 : p != 0 && rate != 0 && (p > 0) == (rate > 0) ? 1 : 0;
        }
        m_system.crew().reduce(score, reduction::sum);
        return score[0];
    }

    /// A wrong guess moves positions, so the likeliest layouts are tried first.
    void find_layout(std::size_t width)
    {
        const std::vector<Real> whole(row(position_row), row(trial_row));
        std::vector<std::pair<Real, std::size_t>> candidates;
        // 4 and 6 are bodies with complex coordinates.
        boost::container::static_vector<std::size_t, 9> blocks = {0, 1, 2, 3, 4, 6};
        for (std::size_t block = width; block <= 3 * width; block += width)
            if (std::find(blocks.begin(), blocks.end(), block) == blocks.end())
                blocks.push_back(block);
        for (const std::size_t block : blocks) {
            if (block != 0 && (any(m_size % block != 0) || !any(m_size > block)))
                continue;
            arrange(whole, block);
            const Real score = plausibility();
            candidates.emplace(std::find_if(candidates.begin(), candidates.end(),
                                            [&score](const std::pair<Real, std::size_t>& other) {
                                                return other.first < score;
                                            }),
                               score, block);
        }

        std::optional<std::size_t> damped;
        for (const std::pair<Real, std::size_t>& candidate : candidates) {
            arrange(whole, candidate.second);
            if (find_masses()) {
                m_system.read(argument::force, row(answer_row));
                if (!any(distance(row(answer_row), row(force_row), m_size) != 0))
                    return;
                if (!damped && any(largest(m_mobility.data(), m_size) > 0))
                    damped = candidate.second;
            }
            m_system.write(argument::momentum, row(momentum_row));
        }
        if (!damped)
            fail_form("no layout fits at t = ", m_t);
        // q' is right but the force changed. The probe that follows tells why.
        arrange(whole, *damped);
        find_masses();
    }

    probed_system<Real, Time>& m_system;
    system_form& m_form;
    Time m_t;
    std::size_t m_size;
    std::vector<Real> m_rows;
    buffer<Real> m_mobility;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_SYSTEM_RECOGNITION_HPP
