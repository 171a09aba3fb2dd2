// A program of its own, since it replaces operator new.

#define BOOST_ALIGN_USE_NEW

#include "support/common.hpp"

#include <cstdlib>
#include <new>

namespace {

long allocations = 0;

} // namespace

BOOST_NOINLINE void* operator new(std::size_t size)
{
    ++allocations;
    void* block = std::malloc(std::max<std::size_t>(size, 1));
    return block ? block : throw std::bad_alloc();
}

BOOST_NOINLINE void* operator new(std::size_t size, const std::nothrow_t& /*tag*/) noexcept
{
    ++allocations;
    return std::malloc(std::max<std::size_t>(size, 1));
}

BOOST_NOINLINE void operator delete(void* block) noexcept
{
    std::free(block);
}

BOOST_NOINLINE void operator delete(void* block, std::size_t /*size*/) noexcept
{
    std::free(block);
}

BOOST_AUTO_TEST_CASE(a_started_stepper_allocates_nothing)
{
    const auto halves = [](const vec& x, vec& d, double t) { oscillator(x, d, t); };
    const auto with_masses = [](const vec& x, vec& d, double) {
        for (std::size_t i = 0; i < x.size(); i += 2) {
            d[i] = x[i + 1] / 2;
            d[i + 1] = -2 * x[i];
        }
    };
    using system_type = std::function<void(const vec&, vec&, double)>;
    for (const system_type& system : {system_type(halves), system_type(with_masses)})
        for (vec_stepper stepper :
             {vec_stepper(), vec_stepper([](double t) { return 1 + t / 1000; }),
              vec_stepper(pl::per_component(vec(5, 1)))}) {
            vec x(10, 1);
            const long cold = allocations;
            odeint::integrate_n_steps(std::ref(stepper), std::cref(system), x, 0.0, 0.1, 10);
            const long started = allocations;
            odeint::integrate_n_steps(std::ref(stepper), std::cref(system), x, 1.0, 0.1, 1000);
            const long finished = allocations;
            BOOST_TEST(started > cold);
            BOOST_TEST(finished == started);
        }
}

BOOST_AUTO_TEST_CASE(no_method_of_automatic_allocates_in_a_routine_step)
{
    const auto check = [](auto stepper, const uncoupled& system, double dt) {
        vec x(10, 1);
        odeint::integrate_n_steps(std::ref(stepper), std::cref(system), x, 0.0, dt, 2000);
        const long started = allocations;
        // A controlled stepper is copied for each output here.
        if constexpr (std::is_same_v<decltype(stepper), pl::automatic<vec>>)
            odeint::integrate_n_steps(std::ref(stepper), std::cref(system), x, 2000 * dt, dt, 1000);
        else
            odeint::integrate_n_steps(stepper, std::cref(system), x, 2000 * dt, dt, 1000);
        return allocations - started;
    };
    const uncoupled damped{[](double q, double v, double) { return -q - 0.001 * v; }};
    const auto controlled = odeint::make_controlled(1e-9, 1e-9, pl::automatic<vec>());
    for (const uncoupled& system : {oscillator, damped}) {
        BOOST_TEST(check(pl::automatic<vec>(), system, 0.125) == 0);
        // The first copy clones the history.
        BOOST_TEST(check(controlled, system, 0.125) < 20);
    }
    // The fallback method looks for a smooth stretch only now and then.
    BOOST_TEST(check(pl::automatic<vec>(), oscillator, 2) < 5);
}
