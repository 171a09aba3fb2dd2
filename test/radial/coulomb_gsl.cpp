#include <odeint_phaselag/radial/matching/coulomb.hpp>

#include <boost/test/unit_test.hpp>

#include <gsl/gsl_errno.h>
#include <gsl/gsl_sf_coulomb.h>

#include <cmath>
#include <complex>

BOOST_AUTO_TEST_SUITE(coulomb_gsl)

BOOST_AUTO_TEST_CASE(values_and_slopes_agree_with_gsl)
{
    using complex = std::complex<double>;
    namespace inner = odeint_phaselag::detail::radial;
    gsl_set_error_handler_off();
    int precise = 0;
    for (const int l : {0, 1, 5, 30, 100, 130})
        for (const double eta : {-20.0, -9.7, -1.0, 0.0, 0.1, 3.0, 15.0, 30.0})
            for (const double rho : {0.2, 1.75, 7.0, 24.0, 45.0, 61.0, 110.0, 313.6, 2000.0}) {
                gsl_sf_result f;
                gsl_sf_result f_slope;
                gsl_sf_result g;
                gsl_sf_result g_slope;
                double f_exponent = 0;
                double g_exponent = 0;
                const int status = gsl_sf_coulomb_wave_FG_e(eta, rho, l, 0, &f, &f_slope, &g,
                                                            &g_slope, &f_exponent, &g_exponent);
                if (status != GSL_SUCCESS || !(std::abs(g_slope.val) < 1e150))
                    continue;
                const inner::coulomb_values ours = inner::coulomb_functions(l, eta, rho);
                const double scale = std::ldexp(1, ours.exponent);
                const complex f_ratio =
                    complex(ours.f.value, ours.f.slope) / scale / complex(f.val, f_slope.val);
                const complex g_ratio =
                    complex(ours.g.value, ours.g.slope) * scale / complex(g.val, g_slope.val);
                // Under the barrier GSL is off by up to 1e-7, and at rho < 2 eta it has only the
                // WKB approximation. coulomb_functions.csv has exact values there.
                const bool is_wkb = rho >= 1.2 && rho < 2 * eta;
                const bool oscillates = rho * (rho - 2 * eta) > l * (l + 1);
                const double allowed = is_wkb ? 0.05 : oscillates ? 1e-10 : 1e-6;
                BOOST_TEST_INFO_SCOPE("l = " << l << ", eta = " << eta << ", rho = " << rho);
                BOOST_TEST(std::abs(f_ratio - 1.0) < allowed);
                BOOST_TEST(std::abs(g_ratio - 1.0) < allowed);
                precise += oscillates;
            }
    BOOST_TEST(precise > 200);
}

BOOST_AUTO_TEST_SUITE_END()
