"""The forecast's tuned numbers: what each is, where it came from, and what moving it does.

"Benchmarks" means chosen by trial on benchmarks.known_truth (seeds under 80,000) and
benchmarks.real_records. "A judgement" was never fitted by itself, though the benchmarks were run
with it. A number with no unit in its name is a ratio. The sizes of grids, which set only speed and
resolution, stand beside the code that uses them.
"""

# ---- The readings

# The least that is fitted. A judgement: a curve has three unknowns. Fewer gives a figure sooner,
# which is mostly the prior's.
LEAST_READINGS = 5
LEAST_SPAN_DAYS = 10
# How long the load took to place, where nothing says. A judgement. Longer puts more of the quick
# early settlement before full load.
USUAL_RAMP_DAYS = 20.0

# ---- The trend. All are judgements. Raising a threshold makes its finding rarer.

# Standard errors by which the parabola's slope or upward bend, and its downward bend, must show.
MOVING_T, SLOWING_T = 4.0, 3.0
# A plate is moving only if it has gained both this much and this share of its settlement.
LEAST_GAIN_MM, LEAST_GAIN_SHARE = 10.0, 0.005
# It is slowing only if its rate has dropped by this share of the mean rate.
LEAST_RATE_DROP = 0.02
# A straight record is refused only if it scatters less than this. Otherwise a bend may be hidden.
STRAIGHT_SCATTER_MM = 6.0
# Nor is it refused if, at its latest rate, it would gain under this share of its settlement over
# the length of the record. Such a plate is nearly finished, and creep is too slow to show a bend.
NEARLY_FINISHED_SHARE = 0.05
# It has stopped if it has gained under this share of its settlement in at least this long.
STOPPED_SHARE, STOPPED_DAYS = 0.01, 45

# ---- The prior on the curve

# For each family, its (weight, number of shapes): summed over the lifts, the same with creep,
# starting at full load, and the same with creep. Benchmarks. More weight on the long-tailed
# families lowers U and lengthens the wait; less makes early calls. The hyperbola matters most,
# since it looks like creep. Three times as many shapes would change neither.
FAMILIES = {
    "exponential": ((0.10, 1), (0.04, 6), (0.05, 1), (0, 0)),
    "creeping_layer": ((0, 0), (0.02, 8), (0, 0), (0.01, 6)),
    "drains": ((0.10, 5), (0.20, 10), (0.01, 3), (0, 0)),
    "no_drains": ((0.12, 1), (0.22, 10), (0.01, 1), (0, 0)),
    "two_layers": ((0.31, 24), (0.30, 16), (0.03, 4), (0, 0)),
    "stiffening": ((0.14, 10), (0.21, 10), (0.02, 6), (0, 0)),
    "slowing": ((0.01, 2), (0, 0), (0.005, 2), (0, 0)),
    "hyperbola": ((0.065, 1), (0.035, 4), (0.02, 1), (0, 0)),
    "slow_start": ((0, 0), (0, 0), (0.01, 2), (0, 0)),
}
# With drains, the part of the slowest rate that is vertical flow. A judgement of usual spacings.
DRAINS_VERTICAL = (0.001, 0.5)
# The slower of two layers: its share of the settlement, and how many times slower it is. A
# judgement. A wider range lets a slower layer hide for longer, so lengthens the wait.
SLOW_LAYER_SHARE, SLOW_LAYER_RATIO = (0.15, 0.80), (2.0, 14.0)
# How many times slower stiffening clay is at the end than at first. A judgement, with that effect.
STIFFENING_RATIO = (1.15, 6.0)
# The same for clay of any other family that creeps. A judgement from the isotache model's strain.
CREEP_STIFFENING_RATIO = (1.0, 2.5)
# The time constant is log-normal, with this median and standard deviation of its log: 90% lies
# between 15 and 550 days. A judgement of preloading jobs. It matters only to short records.
TAU_MEDIAN_DAYS, TAU_LOG_SD = 90.0, 1.1
# Immediate settlement as a share of the final: its mean (a judgement; Liu 2012 works an example of
# 0.09) and standard deviation (benchmarks; doubled if the lifts are unknown). A smaller deviation
# trusts the load record more, and narrows the interval.
IMMEDIATE_SHARE, IMMEDIATE_SD = 0.08, 0.15
# The chance that a plate was zeroed late, so that its earlier settlement says nothing. Benchmarks.
# More has the effect of a larger IMMEDIATE_SD.
LATE_ZERO_CHANCE = 0.1
# The least amplitude of such a plate's curve, as a share of the final settlement. Benchmarks. Less
# takes a still plate for a finished one more readily.
LEAST_AMPLITUDE_SHARE = 0.01

# ---- Creep

# The chance that the readings hold creep: on any soil, and on one that is said to creep.
# Benchmarks. More takes a long tail for creep rather than a slow layer, raising U: at 0.9, naming
# the soil lets a fifth of the creeping three-layer zones of benchmarks.other_ground pass early.
CREEP_CHANCE, STATED_CREEP_CHANCE = 0.45, 0.75
# The shapes' creep for each tenfold of time, over their primary settlement. A judgement: from stiff
# clay under a heavy load to peat.
CREEP_SHARES = (0.03, 0.3)
# On any soil it is log-normal, 90% of it from 5 to 25%: lightly overconsolidated clay's, by the
# formula in settlewatch.creep.soil. Neither figure moves the benchmarks by more than their noise.
CREEP_MEDIAN, CREEP_LOG_SD = 0.11, 0.5
# The onset of creep that does not hold consolidation back, in time constants. A judgement. Later
# leaves more of a tail to primary consolidation.
CREEP_ONSET_TAUS = 0.6
# The deviation of the log of future creep from the fitted. A judgement. More widens the residual.
CREEP_FUTURE_SD = 0.25
# Where the soil is not stated, creep is followed to a multiple of the load's present age: the first
# figure times the odds that the readings hold creep, between the two. Judgements. More raises the
# residual of such zones, and leaves U alone.
CREEP_REACH = (3.0, 100.0)
# Where it is stated and no design life is, creep is counted for this long. From Zhang 2025's site.
DEFAULT_LIFE_YEARS = 50.0

# ---- How readings depart from a curve

# Survey noise: the median of its prior, the share of its variance that is new at each reading, and
# how long the rest lasts. Judgements of site levelling. Noise that lasts longer averages out more
# slowly, which widens the interval.
NOISE_MEDIAN_MM, NOISE_WHITE_SHARE, NOISE_CORRELATION_DAYS = 3.0, 0.35, 20.0
# The amplitude of the ground's yearly swing, and the most that it may be as a multiple of the
# noise, so that exact readings stay exact. Benchmarks. Less takes a season's lull for the end of
# consolidation; more holds back a plate that has stopped.
SEASON_MM, MOST_SEASON_PER_NOISE = 5.0, 5.0
# The rate error is the ground's relative departure from a curve's rate of settlement. Its prior is
# a log-normal peak (median, deviation of the log) for regular ground, on a flat floor of this
# height for the rest. Benchmarks. A higher floor takes more of the misfit for the ground's own.
RATE_ERROR_MEDIAN, RATE_ERROR_LOG_SD, RATE_ERROR_FLOOR = 0.04, 1.3, 0.15
# Its correlation length in ln(age), and the variance of a part that has none. Judgements. A longer
# first, or a smaller second, projects one jolt further forward.
RATE_ERROR_CORRELATION, RATE_ERROR_WHITE = 0.5, 0.05
# Ages are offset by this share of the record before their log is taken, since ln(0) is infinite. A
# judgement. Less lets the first days depart more freely.
AGE_OFFSET_SHARE = 0.15
# Degrees of freedom of Student's t, which allows for misjudged errors. A judgement. Fewer is wider.
DEGREES_OF_FREEDOM = 6

# ---- Error in the settlement to come, as standard deviations of its log

# The model error, by which real plates stray from every curve. It is this many times the rate
# error, with this much for each mm of noise (since fits pass for noise), up to a limit. Set on the
# real records. Less lets real readings out of the band; more lengthens the wait.
MODEL_SD_PER_RATE_ERROR, MODEL_SD_PER_NOISE_MM, MOST_MODEL_SD = 3.0, 0.06, 0.35
# The most from all causes. A judgement. It bounds the interval of a very irregular plate.
MOST_FUTURE_SD = 0.6
# The most by which a recent departure is carried forward. A judgement. More follows jolts further.
MOST_FUTURE_BIAS = 0.5

# ---- The power law. Set on the real records, whose error is level within 3% for a power of 0.25 to
# 0.4, a start of 0.1 to 0.35 and a weight of 0.45 to 0.8.

# The power of time; the share of the present age from which it is fitted; and its weight.
POWER, POWER_LAW_FROM, POWER_LAW_WEIGHT = 1 / 3, 0.2, 0.6
# The weight falls for a model error under this, which only exact readings have.
POWER_LAW_MODEL_SD = 0.15
# It also fades where the log of the rule's settlement over the curves' passes this. Few real cases
# lie further out, while every plate that has nearly stopped does. More adds to such a residual.
POWER_LAW_RANGE = 0.85
# The multiple of that weight which a curve gets, by its rank from the furthest from the rule to
# the nearest. A judgement: the median curve gets 1, and the far edge of the interval none.
POWER_LAW_BY_RANK = (0.2, 0.7), (0.0, 5 / 3)
# The correction takes about this many times the present age to come. More adds to the residual.
POWER_LAW_AGES = 1.5

# ---- The zone

# The correlation between plates' evidence, since they share survey errors: any number of plates
# counts as 1 / 0.45 at most. A judgement. Less narrows the intervals of a large zone.
PLATE_CORRELATION = 0.45
# The chance that a plate stands on other ground than its neighbours. A judgement. More pools less.
OTHER_GROUND_CHANCE = 0.03

# ---- The cautious figure

# The share of curves that may be worse: the edge of the 90% interval, or inside it for a regular
# plate among this many that must all pass. Benchmarks. More shortens the wait, by about 12 days for
# 0.025, and makes more early calls.
RISK, ZONE_RISK, ZONE_PLATES = 0.05, 0.10, 3
# A plate is regular up to the first model error, and wholly irregular from the second, as most of
# the real records are. Less gives more plates the lower risk.
IRREGULAR_MODEL_SD = (0.3, 0.45)
# The most by which an expected date is put back for the readings to prove a limit met. A
# judgement. It moves dates only, never a verdict.
MOST_PROOF_DAYS = 30
