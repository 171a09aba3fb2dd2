// The promise of pl::automatic: it runs beside the odeint stepper that it replaces, on generated
// problems. After "--", "--problems=N" sets their number, and "--first=N" the first seed.

#include "promise/runs.hpp"

BOOST_AUTO_TEST_SUITE(differential)

namespace {

using namespace promise;

unsigned option(const std::string& name, unsigned otherwise)
{
    const auto& suite = boost::unit_test::framework::master_test_suite();
    for (int i = 1; i < suite.argc; ++i)
        if (const std::string argument = suite.argv[i]; argument.rfind(name, 0) == 0)
            return static_cast<unsigned>(std::stoul(argument.substr(name.size())));
    return otherwise;
}

/// Holds errors or costs to a limit times the peer's. Where luck decides, it does so over many
/// cases.
class comparison
{
public:
    comparison(const char* what, double limit) : m_what(what), m_limit(limit) {}

    /// Errors up to `allowed` pass whatever the peer's is.
    void add(const natural_problem& problem, double own, double peer, double allowed, bool is_luck)
    {
        if (!is_luck) {
            BOOST_TEST(own <= std::max(m_limit * peer, allowed),
                       m_what << " " << own << ", the peer's " << peer << ", allowed " << allowed);
            return;
        }
        tally& group = m_groups[feature_names[static_cast<std::size_t>(problem.extra)]];
        const double ratio = std::max(own, allowed) / std::max(peer, allowed);
        ++group.cases;
        group.worse += ratio > m_limit ? 1 : 0;
        group.better += ratio < 1 / m_limit ? 1 : 0;
        group.sum_of_logarithms += std::log(ratio);
    }

    /// Luck favours either side alike. Three standard deviations allow for the size of the sample.
    void check_groups() const
    {
        for (const auto& [name, group] : m_groups)
            BOOST_TEST_CONTEXT(m_what << ", " << name << ": of " << group.cases << ", "
                                      << group.worse << " worse and " << group.better << " better")
            {
                BOOST_TEST(std::exp(group.sum_of_logarithms / group.cases) <= m_limit);
                BOOST_TEST(group.worse <= group.better + 3 * std::sqrt(group.worse + group.better));
                BOOST_TEST_MESSAGE(m_what << ", " << name << ": of " << group.cases << ", "
                                          << group.worse << " worse and " << group.better
                                          << " better; mean ratio "
                                          << std::exp(group.sum_of_logarithms / group.cases));
            }
    }

private:
    struct tally
    {
        int cases = 0;
        int worse = 0;
        int better = 0;
        double sum_of_logarithms = 0;
    };

    const char* m_what;
    double m_limit;
    std::map<std::string, tally> m_groups;
};

/// Calls check(problem, dice, comparison) for a share of the seeds.
void for_each_problem(unsigned salt, double share, double limit,
                      const std::function<void(user_problem&, dice&, comparison&)>& check)
{
    comparison errors("error", limit);
    const unsigned first = option("--first=", 0);
    for (unsigned seed = first; seed - first < share * option("--problems=", 600); ++seed) {
        dice random(3 * seed + salt);
        user_problem problem(random);
        BOOST_TEST_CONTEXT("seed "
                           << seed << ", motion " << static_cast<int>(problem.natural.kind) << ", "
                           << feature_names[static_cast<std::size_t>(problem.natural.extra)])
        check(problem, random, errors);
    }
    errors.check_groups();
}

/// The largest size of each value in a run. A position and its velocity count as one.
vec sizes_of(const natural_problem& problem, std::vector<vec> states)
{
    vec sizes(problem.start.size(), 1e-290);
    states.push_back(problem.start);
    for (const vec& x : states)
        for (std::size_t i = 0; i < sizes.size(); ++i)
            sizes[i] = std::max(sizes[i], std::abs(x[i]));
    for (std::size_t i = 0; i < problem.count; ++i)
        sizes[i] = sizes[problem.count + i] = std::max(sizes[i], sizes[problem.count + i]);
    return sizes;
}

/// What the rounding of the values and of the time can do to a run, as a part of their size.
double round_off(const user_problem& problem, std::size_t steps)
{
    const double eps = std::numeric_limits<double>::epsilon();
    const double length = 1 + problem.natural.length;
    return eps * (100 * length * length + 4 * length * std::abs(problem.t0 / problem.time_unit) +
                  10 * static_cast<double>(steps));
}

/// Arrays have code of their own, so every other problem that fits one gets it.
template <class Make>
trace run_automatic(const Make& make, const user_problem& problem, const plan& how,
                    long most_evaluations, bool as_array)
{
    const vec x = problem.start();
    if (as_array && x.size() == 2)
        return run(make(pl::automatic<state2>()), flat_system{&problem}, state2{x[0], x[1]},
                   problem, how, most_evaluations);
    return run(make(automatic()), flat_system{&problem}, x, problem, how, most_evaluations);
}

void compare_fixed(const user_problem& problem, double dt, const trace& own, const trace& peer,
                   comparison& errors)
{
    if (!peer.failure.empty())
        return;
    const std::vector<vec> exact = solution_at(problem.natural, peer.times);
    const vec sizes = sizes_of(problem.natural, exact);
    const double peer_error = largest_error(problem.natural, peer, exact, sizes);
    BOOST_TEST_INFO_SCOPE("dt " << dt << ", " << peer.times.size() << " outputs");
    // A peer that has lost the solution stays finite by luck alone.
    const bool is_lost = peer_error > 0.1;
    BOOST_TEST((own.times == peer.times || is_lost), own.failure);
    // To a step that crosses it in a few strides, a wall or a bump is a jump too.
    const feature extra = problem.natural.extra;
    const bool is_luck = problem.natural.has_jumps() || extra == feature::wall ||
                         (extra == feature::bump && problem.natural.width < 8 * dt) || is_lost;
    errors.add(problem.natural,
               own.failure.empty() ? largest_error(problem.natural, own, exact, sizes)
                                   : 1e6 * peer_error,
               peer_error, round_off(problem, peer.times.size()), is_luck);
}

void compare_pair_states(user_problem& problem, dice& random, comparison& errors)
{
    // Pair states hold positions and velocities alone.
    while (problem.natural.count == 0 || problem.natural.writes() ||
           problem.natural.core < problem.place.size())
        problem = user_problem(random);
    const std::size_t count = problem.natural.count;
    std::iota(problem.place.begin(), problem.place.end(), 0);
    for (std::size_t i = 0; i < count; ++i)
        problem.unit[count + i] = problem.unit[i] / problem.time_unit;
    const double dt = random.power_of_ten(-2.2, -0.2);
    const plan how = make_plan(problem, random, static_cast<driver>(random.pick(5)), dt);
    problem.natural.knot_spacing = dt * (random.pick(2) == 0 ? 1 : random.between(0.5, 20));

    vec x = problem.start();
    vec d = x;
    const auto middle = x.begin() + static_cast<std::ptrdiff_t>(count);
    const std::pair<vec, vec> start{{x.begin(), middle}, {middle, x.end()}};
    const auto verlet = [&](const vec& q, const vec& v, vec& a, double t) {
        std::copy(v.begin(), v.end(), std::copy(q.begin(), q.end(), x.begin()));
        problem.evaluate(x.data(), d.data(), t);
        std::copy_n(d.data() + count, count, a.data());
    };
    const auto force = [&](const vec& q, vec& a) { verlet(q, start.second, a, problem.t0); };
    const auto compare = [&](auto peer, const auto& system) {
        compare_fixed(problem, dt,
                      run(pl::partitioned::automatic<vec>(), system, start, problem, how, 1000000),
                      run(peer, system, start, problem, how, 1000000), errors);
    };
    const feature extra = problem.natural.extra;
    const bool is_separable = extra == feature::none || extra == feature::wall ||
                              extra == feature::contact || problem.natural.has_input();
    if (is_separable && random.pick(4) != 0)
        compare(odeint::symplectic_rkn_sb3a_mclachlan<vec>(), force);
    else
        compare(odeint::velocity_verlet<vec>(), verlet);
}

/// odeint's integrate_adaptive can initialize it without end, and never take the last step.
struct bounded_dense_dopri5
    : odeint::result_of::make_dense_output<odeint::runge_kutta_dopri5<vec>>::type
{
    bounded_dense_dopri5(double absolute, double relative)
        : dense_output_runge_kutta(
              odeint::make_dense_output<odeint::runge_kutta_dopri5<vec>>(absolute, relative))
    {
    }

    void initialize(const vec& x, double t, double dt)
    {
        if (++calls > 100000)
            throw std::runtime_error("the driver does not end");
        dense_output_runge_kutta::initialize(x, t, dt);
    }

    int calls = 0;
};

void compare_controlled(user_problem& problem, dice& random, comparison& errors, comparison& costs)
{
    const natural_problem& natural = problem.natural;
    // No stepper gets through chatter at a tight tolerance.
    const bool chatters = natural.extra >= feature::noise;
    const double tolerance = chatters               ? random.power_of_ten(-5, -2)
                             : random.pick(10) == 0 ? random.power_of_ten(-17, -13)
                                                    : random.power_of_ten(-13, -2);
    // Absolute, relative, or both. An absolute tolerance alone means nothing in mixed units.
    const auto least =
        std::min_element(problem.unit.begin(), problem.unit.end(),
                         [](double a, double b) { return std::abs(a) < std::abs(b); });
    const std::size_t kind = std::max<std::size_t>(random.pick(4), problem.has_mixed_units ? 1 : 0);
    const double relative = kind == 0 ? 0 : tolerance;
    const double absolute =
        kind == 1 ? 0 : tolerance * std::abs(kind == 0 ? problem.unit[0] : *least);
    const auto way = static_cast<driver>(random.pick(5));
    const bool is_guess = !natural.has_input() && way >= driver::adaptive;
    const plan how =
        make_plan(problem, random, way,
                  is_guess ? random.power_of_ten(-5, 0) : random.power_of_ten(-1.7, 0.3));
    problem.natural.knot_spacing = random.power_of_ten(-1.5, 0.3);
    const bool is_dense = random.pick(3) == 0;

    const flat_system system{&problem};
    using dopri5 = odeint::runge_kutta_dopri5<vec>;
    constexpr long patience = 100000;
    const trace peer = is_dense ? run(bounded_dense_dopri5(absolute, relative), system,
                                      problem.start(), problem, how, patience, false)
                                : run(odeint::make_controlled<dopri5>(absolute, relative), system,
                                      problem.start(), problem, how, patience, false);
    if (!peer.failure.empty())
        return;
    const trace other =
        run(odeint::make_controlled<odeint::runge_kutta_fehlberg78<vec>>(absolute, relative),
            system, problem.start(), problem, how, patience);
    const bool as_array = random.pick(2) == 0;
    const trace own =
        is_dense
            ? run_automatic(
                  [&](auto s) { return odeint::make_dense_output(absolute, relative, s); }, problem,
                  how, 30 * patience, as_array)
            : run_automatic([&](auto s) { return odeint::make_controlled(absolute, relative, s); },
                            problem, how, 30 * patience, as_array);
    BOOST_TEST_INFO_SCOPE("tolerance " << tolerance << " of kind " << kind << ", driver "
                                       << static_cast<int>(how.way) << (is_dense ? " dense" : "")
                                       << ", dt " << how.dt / problem.time_unit << ", t0 "
                                       << problem.t0 / problem.time_unit);
    BOOST_TEST(own.failure == "");
    if (!own.failure.empty())
        return;

    const vec sizes = sizes_of(
        natural,
        solution_at(natural, {natural.length / 3, natural.length * 2 / 3, natural.length}));
    // Errors are in units of the tolerance, or of the round-off if that is larger.
    const auto error_of = [&](const natural_problem& truth, const trace& found) {
        const std::vector<vec> exact = solution_at(truth, found.times);
        vec units = sizes_of(natural, exact);
        for (std::size_t i = 0; i < units.size(); ++i)
            units[i] = absolute / std::abs(problem.unit[i]) +
                       std::max(relative, round_off(problem, 0)) * std::max(units[i], sizes[i]);
        return largest_error(natural, found, exact, units);
    };
    const double own_error = error_of(natural, own);
    const double dopri5_error = error_of(natural, peer);
    const double peer_error =
        std::max(dopri5_error, other.failure.empty() ? error_of(natural, other) : 0);
    const bool is_brief = natural.extra == feature::bump || natural.extra == feature::pulse ||
                          natural.extra == feature::wall || natural.extra == feature::tone_burst;
    // Whether a step lands on a brief feature is luck, except where the manual promises it.
    errors.add(natural, own_error, peer_error, 1,
               natural.has_jumps() || (is_brief && (!natural.is_oscillating || tolerance > 1e-6)));

    // A peer that has stepped over a pulse has not done the same work.
    const bool peer_has_missed = is_brief && dopri5_error > 100 && dopri5_error > 10 * own_error;
    // At a jump, luck decides its cost as well as its error.
    if (!peer_has_missed)
        costs.add(natural, static_cast<double>(own.evaluations),
                  static_cast<double>(peer.evaluations), 1, natural.has_jumps());

    if ((natural.extra == feature::bump || natural.extra == feature::pulse) &&
        natural.is_oscillating && tolerance <= 1e-6) {
        natural_problem undisturbed = natural;
        undisturbed.strength = 0;
        const double effect = error_of(undisturbed, own);
        BOOST_TEST(own_error <= std::max(effect / 10, 100.0),
                   "the pulse was missed: error " << own_error << " of " << effect);
    }
}

void compare_flat(user_problem& problem, dice& random, comparison& errors)
{
    const double dt = random.power_of_ten(-2.2, -0.2);
    const plan how = make_plan(problem, random, static_cast<driver>(random.pick(5)), dt);
    // Measured records have their knots on the grid.
    problem.natural.knot_spacing = dt * (random.pick(2) == 0 ? 1 : random.between(0.5, 20));
    const trace peer = run(odeint::runge_kutta4<vec>(), flat_system{&problem}, problem.start(),
                           problem, how, 1000000);
    const trace own = run_automatic([](auto stepper) { return stepper; }, problem, how, 1000000,
                                    random.pick(2) == 0);
    compare_fixed(problem, dt, own, peer, errors);
}

/// Calls check(problem, dice, comparison) for these seeds.
template <class Check>
void for_seeds(unsigned salt, double limit, std::initializer_list<unsigned> seeds,
               const Check& check)
{
    comparison errors("error", limit);
    for (const unsigned seed : seeds) {
        dice random(3 * seed + salt);
        user_problem problem(random);
        BOOST_TEST_CONTEXT("seed " << seed) check(problem, random, errors);
    }
}

} // namespace

BOOST_AUTO_TEST_CASE(a_fixed_dt_against_runge_kutta4)
{
    for_each_problem(0, 0.4, 3, compare_flat);
}

BOOST_AUTO_TEST_CASE(a_fixed_dt_against_the_symplectic_stepper_and_verlet)
{
    for_each_problem(1, 0.2, 3, compare_pair_states);
}

BOOST_AUTO_TEST_CASE(a_tolerance_against_dopri5_and_fehlberg)
{
    comparison costs("evaluations", 3);
    for_each_problem(2, 0.4, 2, [&](user_problem& problem, dice& random, comparison& errors) {
        compare_controlled(problem, random, errors, costs);
    });
    costs.check_groups();
}

BOOST_AUTO_TEST_CASE(rare_problems_that_the_long_run_has_found)
{
    comparison costs("evaluations", 3);
    const auto controlled = [&](user_problem& problem, dice& random, comparison& errors) {
        compare_controlled(problem, random, errors, costs);
    };
    // A wrapped angle, a bump, the cost of a tone, a value that leaves zero, a peer that does not
    // end, and steps that differ by roundings of the time.
    for_seeds(2, 2, {3469, 1102, 3037, 5361, 6967, 19250}, controlled);
    // An orbit and a wall at loose tolerances, the cost of rest, and orbits with close outputs.
    for_seeds(2, 2, {2100, 849, 8884, 9853, 12664, 36673}, controlled);
    // Close outputs that are a little longer than the suggested step, and an input that is set
    // while close samples are taken.
    for_seeds(2, 2, {33116, 17844}, controlled);
    // Inputs that change by less than the error of a multistep step.
    for_seeds(0, 3, {2611, 6356, 21521}, compare_flat);
    // An instability in mixed units, and tones in which a brief restart would do harm.
    for_seeds(0, 3, {26804, 1747, 32057}, compare_flat);
    // Tones too fast for the symmetric method to return, and a first estimate that is small by
    // chance.
    for_seeds(0, 3, {320, 3279, 6565, 16999, 22719}, compare_flat);
    // Tones, in which neither a failed start nor their end may change the method.
    for_seeds(1, 3, {1116, 753, 11759}, compare_pair_states);
}

BOOST_AUTO_TEST_SUITE_END()
