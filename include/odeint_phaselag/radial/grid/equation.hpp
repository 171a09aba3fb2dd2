/// \file
/// A valid problem, with the type of its potential erased.

#ifndef ODEINT_PHASELAG_RADIAL_GRID_EQUATION_HPP
#define ODEINT_PHASELAG_RADIAL_GRID_EQUATION_HPP

#include <odeint_phaselag/radial/grid/refusals.hpp>
#include <odeint_phaselag/radial/problem.hpp>

namespace odeint_phaselag::detail::radial {

/// The multiple of the size of a potential that stands for infinity.
inline constexpr double outermost_radius = 0x1p100;

/// A function of r that is called for many radii at a time, so that erasing its type costs little.
template <class Scalar>
using batch_function = std::function<void(const double* radii, Scalar* values, std::size_t count)>;

/// Refers to a function, or copies it if calling it changes it.
template <class Function, class... Arguments>
using held_function = std::conditional_t<std::is_invocable_v<const Function&, Arguments...>,
                                         std::reference_wrapper<const Function>, Function>;

template <class Scalar, class Function>
batch_function<Scalar> make_batch(const Function& function)
{
    return [held = held_function<Function, double>(function)](const double* radii, Scalar* values,
                                                              std::size_t count) mutable {
        for (std::size_t i = 0; i < count; ++i)
            values[i] = static_cast<Scalar>(held(radii[i]));
    };
}

/// V may jump or diverge at a breakpoint or an end, so these are approached from one side.
inline double just_above(double r)
{
    return r + 4 * eps * std::abs(r);
}

inline double just_below(double r)
{
    return r - 4 * eps * std::abs(r);
}

/// Whether a lies before b by more than rounding.
inline bool is_clearly_before(double a, double b)
{
    return std::isinf(b - a) ? a < b : just_above(a) < just_below(b);
}

/// What holds at r_min or at r_max.
struct end_condition
{
    bool is_node() const { return log_slope == infinity; }
    /// Such an end can bind a level by itself, as a well does.
    bool attracts() const { return log_slope < 0; }

    /// y' / y, with the slope taken into the interval.
    double log_slope = infinity;
    /// Whether V has a pole there. The survey finds that out.
    bool is_singular = false;
    /// Whether V grows until it overflows, so that the survey stops short of the end.
    bool overflows = false;
};

/// With d the distance from any point and y = sqrt(d) u(log d), the equation is  u'' = q u,  where
/// q = 1/4 + d^2 (V - E) (Langer). Where q is constant, y is a power of d.
template <class Scalar>
struct langer_term
{
    /// What rounding cannot tell from 0 is 0. Its root enters the solution, so rounding would
    /// otherwise cost half the digits for V = -1 / (4 d^2).
    Scalar q;
    double noise;
};

/// The solver is compiled once for real potentials and once for complex ones. All of it is a
/// template on that scalar, so a program pays only for the parts that it uses.
template <class Scalar>
struct equation
{
    /// V at ascending radii. The values need not be finite.
    void sample(const double* radii, Scalar* values, std::size_t count) const
    {
        const double* const first = std::lower_bound(radii, radii + count, left_cut);
        const double* const end = std::upper_bound(first, radii + count, r_cut);
        std::fill(values, values + (first - radii), Scalar{});
        potential(first, values + (first - radii), static_cast<std::size_t>(end - first));
        for (auto i = static_cast<std::size_t>(end - radii); i < count; ++i)
            values[i] = coulomb == 0 ? 0 : coulomb / radii[i];
        if (offset != 0)
            for (std::size_t i = 0; i < count; ++i)
                values[i] -= offset;
    }

    double centrifugal(double r) const { return l == 0 ? 0 : l * (l + 1.0) / (r * r); }

    /// V with the centrifugal term, at ascending radii.
    void effective(const double* radii, Scalar* values, std::size_t count) const
    {
        sample(radii, values, count);
        for (std::size_t i = 0; i < count; ++i) {
            values[i] += centrifugal(radii[i]);
            if (!std::isfinite(size_of(values[i])))
                fail_potential_not_finite(radii[i], std::isnan(size_of(values[i])));
        }
    }

    Scalar effective(double r) const
    {
        Scalar value{};
        effective(&r, &value, 1);
        return value;
    }

    /// For the distance of r from `origin`, where V - E is `excess`.
    template <class Value>
    langer_term<Value> langer(double r, double origin, const Value& excess) const
    {
        const double d = std::abs(r - origin);
        // A pole lies where its position is rounded to, give or take.
        const double noise = d * d * (8 * eps * (size_of(excess) + centrifugal(r)) + rounding) +
                             2 * eps * d * std::abs(origin) * size_of(excess);
        const Value q = 0.25 + d * d * excess;
        return {size_of(q) > 2 * noise ? q : 0, noise};
    }

    /// V plus 1 / (4 d^2), for the distance d to the nearest point at which y is made to vanish.
    /// Its least value bounds the levels from below (Hardy). It is above V even where q is noise.
    double hardy_potential(double r, double value) const
    {
        double origin = left.is_singular ? r_min : is_radial() ? 0 : -infinity;
        if (right.is_singular && r_max - r < r - origin)
            origin = r_max;
        const double q = std::isinf(origin) ? 0 : std::real(langer(r, origin, value).q);
        return std::isinf(origin) ? value : (std::max)(q / square(r - origin), value);
    }

    /// Whether y vanishes at some r_min >= 0.
    bool is_radial() const { return r_min >= 0 && left.is_node(); }

    /// The distance over which a solution changes near r, if V - E is small there.
    double local_length(double r) const { return std::fmax(std::abs(r), is_radial() ? 0 : length); }

    /// A direction is -1 for r_min, and 1 for r_max.
    double end(int direction) const { return direction < 0 ? r_min : r_max; }
    const end_condition& condition(int direction) const { return direction < 0 ? left : right; }

    [[noreturn]] void fail_rough(double r) const
    {
        fail<unsuitable_system>(
            "the potential jumps, has a pole, or is too rough for the tolerance, near r = ",
            is_inverse ? 1 / r : r, ". State its breakpoints, smooth it, or loosen the tolerance.");
    }

    batch_function<Scalar> potential;
    int l = 0;
    /// The ends of the interval on which the equation is solved.
    double r_min = 0;
    double r_max = infinity;
    end_condition left;
    end_condition right;
    /// V is 0 before the first of these, and coulomb / r beyond the second.
    double left_cut = -infinity;
    double r_cut = infinity;
    double coulomb = 0;
    /// Ascending, and strictly between r_min and r_max. On a line, 0 is one of them.
    std::vector<double> breakpoints;
    /// Ascending radii that the survey must include.
    std::vector<double> knots;
    /// Subtracted from V, and from all energies, to put the threshold at 0.
    double offset = 0;
    /// The rounding error that V keeps however small it gets, since it is a difference of larger
    /// terms. The offset is one.
    double rounding = 0;
    /// The size of the potential, which the survey finds. It takes the place of a unit of length.
    double length = 1;
    /// Where the survey of an endless range stops.
    double far_radius = outermost_radius;
    /// Whether the variable is 1 / r, as in the tail of a scattering length.
    bool is_inverse = false;
};

/// Adds a breakpoint, unless it is outside the interval or rounding cannot tell it from another.
template <class Scalar>
void add_breakpoint(equation<Scalar>& problem, double r)
{
    std::vector<double>& points = problem.breakpoints;
    const auto next = std::lower_bound(points.begin(), points.end(), r);
    if (is_clearly_before(next == points.begin() ? problem.r_min : next[-1], r) &&
        is_clearly_before(r, next == points.end() ? problem.r_max : *next))
        points.insert(next, r);
}

inline end_condition make_condition(const odeint_phaselag::radial::boundary& given, int direction)
{
    const bool is_node = given.b == 0 && given.a != 0;
    if (!std::isfinite(given.a + given.b) || !(is_node || std::abs(given.a / given.b) < 1e100))
        fail<argument_error>(
            "the boundary at ", name_of_end(direction), " has a = ", given.a, " and b = ", given.b,
            ". They must be finite, with b = 0 or abs(a / b) < 1e100, and not both 0.");
    return {is_node ? infinity : direction * given.a / given.b};
}

/// Only a table knows where its features are.
template <class Potential>
std::vector<double> knots_of(const Potential& /*potential*/)
{
    return {};
}

/// What a problem is solved for.
enum class states
{
    bound,
    quasi_bound,
    scattering
};

template <class Potential>
void require_valid(const odeint_phaselag::radial::problem<Potential>& p, states wanted)
{
    if (p.l < 0)
        fail<argument_error>("the angular momentum is l = ", p.l, ", but it must not be negative.");
    if (!(p.r_min < p.r_max && p.r_min < 1e100 && -1e100 < p.r_max))
        fail<argument_error>("r_min = ", p.r_min, " and r_max = ", p.r_max,
                             " must have r_min < r_max, r_min < 1e100 and r_max > -1e100.");
    if (p.r_min < 0 && wanted != states::bound)
        fail<argument_error>("r_min = ", p.r_min,
                             ", but scattering and quasi-bound states need r_min >= 0. On the "
                             "whole line, only bound states are supported.");
    if (p.l > 0 && (p.r_min < 0 || (p.r_min == 0 && p.left.b != 0)))
        fail<argument_error>("l = ", p.l, ", but a negative r_min, or a boundary other than y = 0 ",
                             "at r_min = 0, needs l = 0.");
    if (!std::isfinite(p.coulomb) || (p.coulomb != 0 && p.r_max <= 0))
        fail<argument_error>("coulomb is ", p.coulomb,
                             ", but it must be finite, and 0 unless r_max is positive.");
    if (p.wall && p.right && p.right->b != 0)
        fail<argument_error>("wall asks for y = 0 at r_max, and right asks for another boundary "
                             "there. Set only one of them.");
    for (const double r : p.breakpoints)
        if (!std::isfinite(r) || (r < 0 && p.r_min >= 0))
            fail<argument_error>("a breakpoint is ", r, ", but it must be a finite radius.");
}

/// Checks a problem whose potential must give a `Scalar`. The result refers to that potential.
template <class Scalar, class Potential>
equation<Scalar> make_equation(const odeint_phaselag::radial::problem<Potential>& p,
                               states wanted = states::scattering)
{
    static_assert(std::is_invocable_r_v<Scalar, Potential&, double>,
                  "odeint_phaselag: the potential must be callable as V(r), and give a real. For "
                  "a complex potential, use s_matrix");
    require_valid(p, wanted);
    equation<Scalar> result;
    result.potential = make_batch<Scalar>(p.potential);
    result.knots = knots_of(p.potential);
    result.l = p.l;
    result.coulomb = p.coulomb;
    // The largest double is a common way to write infinity.
    const bool has_left_end = p.r_min > -outermost_radius * (std::max)(-p.r_max, 1.0);
    const bool has_right_end = p.r_max < outermost_radius * (std::max)(p.r_min, 1.0);
    result.r_min = has_left_end ? p.r_min : -infinity;
    if (has_left_end)
        result.left = make_condition(p.left, -1);
    if (has_right_end) {
        result.r_cut = p.r_max;
        // Without a condition there, a bound state goes on beyond r_max.
        if (wanted == states::scattering || (wanted == states::bound && (p.wall || p.right)))
            result.r_max = p.r_max;
        if (wanted == states::bound && p.right)
            result.right = make_condition(*p.right, 1);
        add_breakpoint(result, p.r_max);
    }
    add_breakpoint(result, 0);
    for (const double r : p.breakpoints)
        if (r < result.r_cut)
            add_breakpoint(result, r);
    return result;
}

} // namespace odeint_phaselag::detail::radial

#endif // ODEINT_PHASELAG_RADIAL_GRID_EQUATION_HPP
