// Instantiates the whole library, so that strict warnings reach the bodies of its templates.

#include <odeint_phaselag/odeint_phaselag.hpp>
#include <odeint_phaselag/radial.hpp>
#include <odeint_phaselag/radial/coupled.hpp>

#include <boost/archive/text_iarchive.hpp>
#include <boost/archive/text_oarchive.hpp>

#include <array>
#include <complex>
#include <deque>
#include <utility>
#include <vector>

namespace pl = odeint_phaselag;

template <class Real, class State>
void use_steppers(State& x, boost::archive::text_iarchive& in, boost::archive::text_oarchive& out)
{
    const auto system = [](const State& y, State& dydt, Real /*t*/) { dydt = y; };
    pl::phase_fitted8_d3<State, Real> flat([](Real t) { return t; });
    Real t = 0;
    flat.set_layout(pl::layout::interleaved, {1, 2});
    flat.initialize(system, x, t, 1);
    flat.adjust_size(x);
    out << flat;
    in >> flat;
    boost::numeric::odeint::integrate_const(pl::dense_output(flat), system, x, t, t + 1,
                                            flat.frequency());
    pl::gauss_legendre<3, State, Real>().do_step(system, x, 0, 1);

    const auto half = [](const State& y, State& dydt) { dydt = y; };
    pl::partitioned::phase_fitted8_d3<State, State, Real>(pl::per_component({1.0, 2.0}))
        .do_step(std::make_pair(half, half), x, x, 0, 1);
}

template <class Real, class State>
void use_automatic(State& x, boost::archive::text_iarchive& in, boost::archive::text_oarchive& out)
{
    namespace odeint = boost::numeric::odeint;
    using stepper = pl::automatic<State, Real>;
    const auto system = [](const State& y, State& dydt, Real /*t*/) { dydt = y; };
    Real t = 0;
    stepper fixed;
    fixed.do_step(system, x, t, 1);
    odeint::controlled_runge_kutta<stepper> controlled(
        typename odeint::controlled_runge_kutta<stepper>::error_checker_type(1, 1));
    odeint::integrate_const(controlled, system, x, t, t + 1, t + 1);
    odeint::integrate_n_steps(odeint::make_dense_output(1, 1, fixed), system, x, t, t + 1, 2);
    auto all = pl::checkpoint(controlled, x, t);
    out << fixed << all;
    in >> fixed >> all;

    const auto verlet = [](const State& q, const State& /*v*/, State& a, Real /*t*/) { a = q; };
    pl::partitioned::automatic<State, State, Real>().do_step(verlet, x, x, 0, 1);
}

template <class Real>
Real use_analysis(Real v)
{
    using family = pl::family::quinlan_tremaine10;
    return pl::coefficients<family, 2>(v)[0] + pl::phase_lag<family, 2>(v, v) +
           pl::characteristic_roots<family, 2>(v, v)[0].real() +
           pl::principal_error_term<family, 2, Real>()[0];
}

double use_radial()
{
    const pl::radial::problem p{[](double r) { return r; }, 1, 2};
    return pl::radial::phase_shift(p, 1, 1e-6) + pl::radial::resonances(p, 1, 2, 1e-6).front() +
           pl::radial::quasi_bound_states(p, 1, 1e-6).front().width;
}

std::complex<double> use_radial_waves()
{
    const pl::radial::problem real{pl::radial::tabulated({0, 1, 2, 3}, {1, 2, 3, 4}), 0, 2};
    const pl::radial::problem optical{[](double r) { return std::complex<double>(r, -r); }, 0, 2};
    return pl::radial::matrix_element(pl::radial::bound_state(real, 0, 1).wave, real.potential,
                                      pl::radial::scattering_wave(optical, 1, 1)) +
           pl::radial::bound_states(real, 0, 1)[0].energy + pl::radial::s_matrix(optical, 1, 1) +
           pl::radial::scattering_length(real, 1) + pl::radial::scattering_wave(real, 1, 1)(1);
}

std::complex<double> use_coupled_channels()
{
    const pl::radial::coupled_problem p{[](double r, Eigen::MatrixXd& v) { v(0, 0) = r; }, {{}}, 1};
    return pl::radial::s_matrix(p, 1, 1e-6)(0, 0) + pl::radial::k_matrix(p, 1, 1e-6)(0, 0);
}

using input = boost::archive::text_iarchive;
using output = boost::archive::text_oarchive;
template void use_steppers<float>(std::array<float, 6>&, input&, output&);
template void use_steppers<double>(std::vector<std::complex<double>>&, input&, output&);
template void use_steppers<long double>(std::deque<long double>&, input&, output&);
template void use_automatic<float>(std::array<float, 3>&, input&, output&);
template void use_automatic<double>(std::array<double, 18>&, input&, output&);
template void use_automatic<long double>(std::deque<long double>&, input&, output&);
template float use_analysis(float);
template double use_analysis(double);
template long double use_analysis(long double);
