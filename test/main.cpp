#define BOOST_TEST_MODULE odeint_phaselag
#include <boost/test/included/unit_test.hpp>
