/// \file
/// Every tuned number of pl::automatic, with its reason.

#ifndef ODEINT_PHASELAG_CONTROL_TUNING_HPP
#define ODEINT_PHASELAG_CONTROL_TUNING_HPP

#include <cstddef>
#include <cstdint>

namespace odeint_phaselag::detail::tuning {

// Both policies.

/// The Adams method starts from this many samples of a one-step method.
inline constexpr std::size_t starting_samples = 8;
/// A start has paid for itself after this many multistep steps.
inline constexpr std::int64_t worthwhile_steps = 32;
/// The steps between two reviews, at which the force is also sampled between grid points.
inline constexpr std::int64_t review_interval = 32;
/// The steps between two checks that the caller has not changed the force between calls.
inline constexpr std::int64_t change_interval = 8;
/// The steps between two reviews of an estimated frequency, and of the round-off of the force.
inline constexpr std::int64_t measurement_interval = 128;
/// An estimated frequency is lowered if it would harm a slow mode within this many more steps.
inline constexpr std::int64_t fit_horizon = 1024;
/// Where in the step the sample of a review lies. No small multiple of the golden section is near
/// an integer, so no fast oscillation hides from both this sample and the grid.
inline constexpr double review_point = 0.381966;
/// The largest error that this sample may show. A smooth force gives a fifth of the step's own.
inline constexpr double review_limit = 0.25;
/// The symmetric method corrects its predicted momentum by about h times this part of the force's
/// highest difference.
inline constexpr double correction_share = 0.065;

// The order and step of the Adams method.

/// Below this order it cannot beat the one-step methods that it stands in for.
inline constexpr std::size_t lowest_adams_order = 5;
/// From this order on, a higher one gains less than a second evaluation costs.
inline constexpr std::size_t ample_adams_order = 7;
/// A change of step means new weights, so order and step are held for this many steps.
inline constexpr int holding_steps = 6;
/// With a fixed dt the order is held longer, up to several periods of any motion.
inline constexpr int longest_hold = 1024;
/// The error that a new step aims at. It leaves room for the error to rise while the step is held.
inline constexpr double adams_target = 0.15;
/// An error that ends the hold at once.
inline constexpr double close_to_limit = 0.5;
/// A higher order must have at most this part of the error, or the order would swing to and fro.
inline constexpr double gain_for_higher_order = 0.8;
/// Less growth is not worth new weights, and more spoils the higher differences.
inline constexpr double least_growth = 1.1;
inline constexpr double most_growth = 2;
/// The range of the factor on a step that was rejected.
inline constexpr double sharpest_cut = 0.3;
inline constexpr double mildest_cut = 0.8;
/// An error of this many times the largest of the last few has met a kink, where the estimate is
/// too low. It is then held to this limit.
inline constexpr double sudden_rise = 64;
inline constexpr double limit_at_kink = 1.0 / 32;
/// An error this far over the limit comes from a jump or a kink, which no order can help with.
inline constexpr double error_of_a_jump = 100;
/// So do this many rejections in a row.
inline constexpr int most_rejections = 4;
/// One evaluation a step is stable while 2^order times its feedback on the force is below this.
inline constexpr double stable_feedback = 2.5;
/// Near that limit the error stays as large as the tolerance lets it. Where the caller sets shorter
/// steps, and so expects a smaller error, a method of this many more orders must be stable too.
inline constexpr std::size_t orders_of_margin = 2;

// With a fixed dt.

/// The error that a multistep step may have, as a part of the force's fourth difference. At its
/// best runge_kutta4 is Simpson's rule, whose part is 1/2880, and the estimate is 5 to 8 times the
/// true error. The symplectic stepper is more accurate still, and Verlet's is of order 2.
inline constexpr double share_against_runge_kutta = 1.0 / 512;
inline constexpr double share_against_symplectic = 1.0 / 1024;
inline constexpr double share_against_verlet = 1.0 / 32;
/// An error of up to this many times the limit is a reason to measure that of runge_kutta4. A step
/// may then have this many times the measured error, since near the limit of its stability the
/// Adams method's estimate is only about that much too high.
inline constexpr double most_measured_gain = 12;
inline constexpr double measured_share = 2;
/// That needs starting samples whose last difference is within this many times the limit. Otherwise
/// the estimate is small only because it is passing through zero.
inline constexpr double most_promised_gain = 8;
/// The step is tried again only if that raises its limit by this part. So the tries come to an end.
inline constexpr double least_measured_gain = 0.25;
/// At the limit, a step covers about this angle of the fastest part of the force. That takes an
/// error in position to one in velocity.
inline constexpr double angle_of_coarse_step = 0.5;
/// How much of the fourth difference is remembered from step to step. The Adams method needs that
/// only because the difference passes through zero. The symmetric method carries the parasitic
/// oscillation of the hardest part of a period through the rest.
inline constexpr double adams_memory = 0.97;
inline constexpr double symmetric_memory = 0.999;
/// At the front of a wave, a negligible force may also have this part of that difference. The
/// starting method carries a front further in a step, so just after the change it gets more.
inline constexpr double share_at_front = 0.2;
inline constexpr double share_at_young_front = 4;
/// A front falls to round-off only over many coordinates. In fewer, such sizes mean mixed units.
inline constexpr std::size_t fewest_for_front = 16;
/// At first, a coordinate is at a front if its force grows, and at a young one if it grows this
/// much in a step.
inline constexpr double steep_front = 2.5;
/// Later it is while its motion grows this much between two measurements. A motion is the momentum
/// and what the force adds in this many steps, so that it does not pass through zero.
inline constexpr double growth_at_front = 16;
inline constexpr double steps_in_motion = 32;
/// Fehlberg's step is kept if its error is below this part of the motion's second-order term. A
/// step that is rough, or a third of a period long, has more.
inline constexpr double starting_error_limit = 1e-3;
/// This many starts in a row may be cut short before the stepper begins to wait between them.
inline constexpr int free_starts = 3;
/// After a smooth stretch, this many of Fehlberg's starts may fail first. A kink spoils up to two.
inline constexpr int spare_starts = 3;
/// A step with a smaller error has crept over its limit, as at a resonance.
inline constexpr double creeping_error = 4;
/// How often the Adams method looks whether the force has ceased to depend on the velocity.
inline constexpr std::int64_t return_interval = 256;

// With a tolerance.

/// A multistep method takes several times the steps of dopri5, so each must be that much more
/// accurate for the same error at the end. These factors were set by comparing the two.
inline constexpr double adams_caution = 25;
inline constexpr double symmetric_caution = 4;
/// Where the caller's times cut the steps, dopri5 is far more accurate than its tolerance. And a
/// change of method leaves an error that no later one cancels. The tolerance is then this much
/// tighter: in the first case for good, and in the second for these steps.
inline constexpr double extra_caution = 64;
inline constexpr std::int64_t cautious_steps = 256;
/// The caller's times count as close if they have cut this many of the starting steps.
inline constexpr int cut_steps = 3;
/// Until a step moves a value by this many tolerances, luck decides its error, or nothing happens.
/// dopri5 is then under odeint's own control, and so has the same luck.
inline constexpr double faint_motion = 1500;
/// That lasts for at most this many steps. In a long run its drift would wreck an orbit.
inline constexpr int most_plain_steps = 48;
/// In a step of a radian or more, the true error of dopri5 is above its estimate.
inline constexpr double dopri5_caution = 4;
/// The largest angle of an oscillation that a step may cover, unless the user has vouched for the
/// force. It is 1/49 of a period, so a sample falls well inside any pulse of 1/40 of one.
inline constexpr double largest_angle = 0.128;
/// The angle may rise by this factor before the step is cut.
inline constexpr double angle_slack = 1.07;
/// The error of dopri5 is about the fourth difference of the force over this.
inline constexpr double dopri5_error_ratio = 1200;
/// The limit on the angle asks for at most this many steps in one of dopri5's, whose own stages
/// leave a gap of half a step. That matters only at a tolerance above 1e-5 of the motion.
inline constexpr double steps_in_dopri5_step = 4;
/// The period is the mean over about this angle. At its far end, an orbit seems slower than it is.
inline constexpr double angle_of_mean = 6;
/// Where the force is smooth, dopri5's steps are this part of odeint's. The Adams method can then
/// go on with the same step, the stages are close enough to see a pulse, and luck cannot make the
/// error larger.
inline constexpr double part_of_dopri5_step = 0.6;
/// If the Adams method could not go on from its samples, the next are this part of a step apart.
inline constexpr double part_for_close_samples = 0.4;
/// The Adams method gives up if its error limits it, and its last difference is this many times the
/// fourth. Noise doubles with each order, and a smooth force falls.
inline constexpr double growth_of_noise = 2;
/// In the tail of a pulse, dopri5's step grows no faster, so that it does not leap over the rest.
inline constexpr double growth_in_tail = 2;
/// At a jump, dopri5's true error is up to this many times its estimate.
inline constexpr double dopri5_underestimate = 200;
/// A jump is isolated after this many smooth steps, and is then crossed with that factor on the
/// error. Chatter and noise are left to odeint's estimate, and so cost what they cost there.
inline constexpr int calm_steps = 3;
/// At most this many steps that odeint would take are rejected for that.
inline constexpr int most_careful_rejections = 10;
/// A first step that has leapt over a pulse is cut this often at most, since noise looks the same.
inline constexpr int most_first_rejections = 6;
/// A step with a smaller error has met no change in the force worth the name.
inline constexpr double negligible_error = 1e-6;
/// In resolutions of the time: a step that passes and is this long ends the allowance for a shift
/// in time, and one that is longer still never gets it, since its error may well be that of the
/// method.
inline constexpr double well_resolved_step = 1024;
inline constexpr double longest_shifted_step = 1048576;
/// The allowance is withheld for these tries, in which a jump is found to a single rounding.
inline constexpr int unshifted_tries = 3;
/// A run that needs the allowance more often, such as that of a body that sticks, is given up.
inline constexpr int most_shifted_steps = 65536;
/// A smooth step of up to two radians has a smaller error, in units of the change of the force over
/// dopri5_error_ratio. Noise has about 24.
inline constexpr double error_of_noise = 8;
/// A rejection with a smaller error is no sign of a jump.
inline constexpr double surprising_error = 4;
/// A step that is this many times shorter or longer than the one before spoils the differences.
inline constexpr double most_uneven_steps = 4;
/// A dt of more steps than this is refused, so that an observer sees the steps.
inline constexpr double most_steps_in_a_dt = 64;
/// A call gives up after this many tries, so that max_step_checker can end a run that crawls.
inline constexpr int most_tries_in_a_call = 1024;
/// A step that has shrunk this often, and that the time cannot resolve, has met a singularity.
inline constexpr int most_vanishing_steps = 500;

// The symmetric method with a tolerance.

/// The error that its step aims at, and the largest that is accepted. One above 1 cuts later steps.
inline constexpr double symmetric_target = 0.3;
inline constexpr double symmetric_limit = 4;
/// The Adams steps before its first try, and the most between two tries.
inline constexpr std::int64_t first_wait = 24;
inline constexpr std::int64_t longest_wait = 4096;
/// Its first errors still show the change from the earlier steps.
inline constexpr std::int64_t settling_steps = 8;
/// The steps that are watched before its first change of step. Each change spoils the symmetry, so
/// twice as many are watched whenever the step has been held or cut.
inline constexpr std::int64_t first_window = 16;
/// The range of a growth of its step that is worth that loss.
inline constexpr double least_symmetric_growth = 1.15;
inline constexpr double most_symmetric_growth = 3;
/// It may take this many times the evaluations of the Adams method, since its steps are cheaper.
inline constexpr double affordable_cost = 1.4;
/// After this many steps the drift of the Adams method's energy matters more than the cost.
inline constexpr std::int64_t long_run = 32768;
inline constexpr double affordable_cost_in_long_run = 3;
/// Steps are steady if the shortest is this part of the mean. A fit may then allow twice the step
/// that is predicted without it.
inline constexpr double steady_steps = 0.75;
/// Errors are even if a varying step would be on average no longer than the held one over this.
inline constexpr double even_errors = 0.88;
/// Modes beside the fitted one are stable only up to about this part of the classical limit.
inline constexpr double part_of_stability_limit = 0.9;

} // namespace odeint_phaselag::detail::tuning

#endif // ODEINT_PHASELAG_CONTROL_TUNING_HPP
