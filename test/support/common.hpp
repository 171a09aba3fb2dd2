// Small problems with known solutions, and checks that most tests need.

#ifndef ODEINT_PHASELAG_TEST_COMMON_HPP
#define ODEINT_PHASELAG_TEST_COMMON_HPP

#include <odeint_phaselag/odeint_phaselag.hpp>

#include <boost/test/unit_test.hpp>

#include <array>
#include <cmath>
#include <initializer_list>
#include <string>
#include <tuple>
#include <vector>

namespace pl = odeint_phaselag;
namespace odeint = boost::numeric::odeint;

using state2 = std::array<double, 2>;
using vec = std::vector<double>;
using stepper2 = pl::phase_fitted8_d3<state2>;
using vec_stepper = pl::phase_fitted8_d3<vec>;

inline constexpr double pi = boost::math::double_constants::pi;

/// A system on [q..., v...] from its force on one coordinate, counting evaluations. All share one
/// type, which keeps the tests quick to compile.
struct uncoupled
{
    template <class State>
    void operator()(const State& x, State& dxdt, double t) const
    {
        const std::size_t n = x.size() / 2;
        for (std::size_t i = 0; i < n; ++i) {
            dxdt[i] = x[n + i];
            dxdt[n + i] = force(x[i], x[n + i], t);
        }
        if (evaluations)
            ++*evaluations;
    }

    uncoupled counting(long& counter) const { return {force, &counter}; }

    std::function<double(double q, double v, double t)> force;
    long* evaluations = nullptr;
};

/// y'' = -y
inline const uncoupled oscillator{[](double q, double, double) { return -q; }};

/// y'' = -y + 3 cos(2t) / 4, whose solution from forced_solution(t0) is forced_solution(t).
inline const uncoupled forced{
    [](double q, double, double t) { return -q + 0.75 * std::cos(2 * t); }};

inline state2 cosine(double t)
{
    return {std::cos(t), -std::sin(t)};
}

inline state2 forced_solution(double t)
{
    return {std::cos(t) - std::cos(2 * t) / 4, -std::sin(t) + std::sin(2 * t) / 2};
}

/// The largest difference; NaN if there is one.
template <class A, class B>
double gap(const A& a, const B& b)
{
    BOOST_REQUIRE(a.size() == b.size());
    double worst = 0;
    for (std::size_t i = 0; i < a.size(); ++i) {
        const double difference = std::abs(a[i] - b[i]);
        if (std::isnan(difference))
            return difference;
        worst = std::max(worst, difference);
    }
    return worst;
}

/// Checks that `action` throws an `Error`, which is an odeint_error with all these words.
template <class Error, class Action>
void check_refusal(const Action& action, std::initializer_list<const char*> words)
{
    try {
        action();
        BOOST_ERROR("no exception; expected one about " << *words.begin());
    } catch (const odeint::odeint_error& error) {
        const std::string message = error.what();
        BOOST_TEST(dynamic_cast<const Error*>(&error) != nullptr, "wrong type for: " << message);
        for (const char* word : words)
            BOOST_TEST(message.find(word) != std::string::npos, word << " is not in: " << message);
    }
}

template <class Family, std::size_t Fitted>
struct method
{
    using family = Family;
    static constexpr std::size_t fitted = Fitted;
    template <class State, class Value = double>
    using stepper = pl::symmetric_multistep<Family, Fitted, State, Value>;
};

template <class Family, std::size_t... Fitted>
using fits = std::tuple<method<Family, Fitted>...>;

using paper_methods = fits<pl::family::quinlan_tremaine8, 0, 1, 2, 3, 4>;
using all_methods = decltype(std::tuple_cat(
    paper_methods(), fits<pl::family::quinlan_tremaine10, 0, 1, 2, 3, 4, 5>(),
    fits<pl::family::quinlan_tremaine12, 0, 1, 2, 3, 4, 5, 6>(),
    fits<pl::family::hairer_lubich8, 0, 1, 2, 3, 4>()));

#endif
