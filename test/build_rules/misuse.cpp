// Compiles as it stands. Each macro adds a mistake that must be refused in plain words.

#include <odeint_phaselag/odeint_phaselag.hpp>

#include <array>
#include <string>
#include <utility>

namespace pl = odeint_phaselag;
using state = std::array<double, 2>;

int main()
{
    [[maybe_unused]] const auto flat = [](const auto& x, auto& dxdt, double) { dxdt = x; };
    [[maybe_unused]] std::pair<state, state> pair;
#if defined(MISUSE_FITTED)
    pl::symmetric_multistep<pl::family::quinlan_tremaine8, 5, state> stepper;
#elif defined(MISUSE_FREQUENCY)
    pl::phase_fitted8<state> stepper(std::string("fast"));
#elif defined(MISUSE_STATE)
    std::array<int, 2> x{};
    pl::phase_fitted8<std::array<int, 2>>().do_step(flat, x, 0.0, 0.1);
#elif defined(MISUSE_PAIR)
    pl::phase_fitted8<state>().do_step(flat, pair, 0.0, 0.1);
#elif defined(MISUSE_SYSTEM)
    pl::partitioned::phase_fitted8<state>().do_step(flat, pair, 0.0, 0.1);
#elif defined(MISUSE_ORDER)
    namespace ublas = boost::numeric::ublas;
    ublas::matrix<double, ublas::column_major> x(2, 2);
    pl::phase_fitted8<ublas::matrix<double>>().do_step(flat, x, 0.0, 0.1);
#elif defined(MISUSE_TIME)
    pl::phase_fitted8<state, double, state, int> stepper;
#elif defined(MISUSE_TOLERANCES)
    pl::automatic<state> stepper(1e-9, 1e-9);
#elif defined(MISUSE_ERROR)
    pl::automatic<state>().do_step(flat, pair.first, 0.0, 0.1, pair.second);
#elif defined(MISUSE_DENSE)
    boost::numeric::odeint::dense_output_runge_kutta<pl::automatic<state>>().calc_state(0,
                                                                                        pair.first);
#elif defined(MISUSE_CONTROLLED)
    boost::numeric::odeint::controlled_runge_kutta<pl::phase_fitted8<state>> stepper;
#elif defined(MISUSE_CHECKER)
    using plain = boost::numeric::odeint::controlled_runge_kutta<pl::automatic<state>>;
    struct own_norm : plain::error_checker_type
    {
        double error(boost::numeric::odeint::array_algebra&, const state&, const state&, state& e,
                     double) const
        {
            return e[0];
        }
    };
    boost::numeric::odeint::controlled_runge_kutta<pl::automatic<state>, own_norm> stepper;
#endif
}
