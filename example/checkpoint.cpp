// A Kepler orbit in two sittings: `checkpoint save FILE`, and later `checkpoint resume FILE`. The
// second ends on the same bits as a run without a pause.

#include "problems/kepler.hpp"

#include <odeint_phaselag/odeint_phaselag.hpp>

#include <boost/archive/text_iarchive.hpp>
#include <boost/archive/text_oarchive.hpp>

#include <exception>
#include <fstream>
#include <iostream>
#include <string>

namespace pl = odeint_phaselag;
using problems::kepler;
using state = kepler::state_type;

struct simulation
{
    void run_to(int last)
    {
        for (; step < last; ++step)
            stepper.do_step(kepler(), x, step * dt, dt);
    }

    static constexpr double dt = 0.02;
    pl::phase_fitted8_d3<state> stepper;
    state x = kepler::solution(0.3, 0);
    int step = 0;
};

void save(const std::string& path)
{
    simulation orbit;
    orbit.run_to(1000);
    std::ofstream file(path);
    auto all = pl::checkpoint(orbit.stepper, orbit.x, orbit.step);
    boost::archive::text_oarchive(file) << boost::make_nvp("orbit", all);
}

bool resume(const std::string& path)
{
    simulation orbit;
    std::ifstream file(path);
    auto all = pl::checkpoint(orbit.stepper, orbit.x, orbit.step);
    boost::archive::text_iarchive(file) >> boost::make_nvp("orbit", all);
    std::cout << "resuming at step " << orbit.step << '\n';
    orbit.run_to(2000);

    simulation unbroken;
    unbroken.run_to(2000);
    return orbit.x == unbroken.x;
}

int main(int argc, char** argv)
{
    const std::string command = argc == 3 ? argv[1] : "";
    try {
        if (command == "resume")
            return resume(argv[2]) ? 0 : 1;
        if (command == "save") {
            save(argv[2]);
            return 0;
        }
        std::cerr << "usage: checkpoint save|resume FILE\n";
    } catch (const std::exception& error) {
        std::cerr << error.what() << '\n';
    }
    return 2;
}
