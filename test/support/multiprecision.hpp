#ifndef ODEINT_PHASELAG_TEST_MULTIPRECISION_HPP
#define ODEINT_PHASELAG_TEST_MULTIPRECISION_HPP

#include <boost/multiprecision/cpp_bin_float.hpp>

using real50 = boost::multiprecision::cpp_bin_float_50;

#endif
