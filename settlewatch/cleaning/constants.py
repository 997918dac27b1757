"""The cleaning's tuned numbers: what each is, where it came from, and what moving it does.

"Benchmark" means chosen by trial on benchmarks.cleaning (seeds 0 to 1999). "A judgement" has no
record of being fitted by itself, though the benchmark was run with it. A name ending in _SD counts
standard deviations; one with no unit is a ratio or a count. The fewest readings that a formula
needs, and guards against dividing by zero, stand beside the code that uses them.
"""

# ---- Signs and dates. All are judgements.

# Smaller values may be noise, and say nothing of the sign. Higher decides the sign later.
SIGN_MM = 10.0
# A plate that goes the other way, by under this share of its neighbours, is heaving. Higher takes
# more plates of the opposite sign convention for heave.
HEAVE_SHARE = 0.2
# A misdated reading is this far off the curve, and this near it on the likely date, which is at
# most this long after the last good one. A lower first, or higher others, blames more dates.
OFF_CURVE_MM, ON_CURVE_MM, LIKELY_DATE_DAYS = 30.0, 10.0, 60
# Surveys with day and month swapped that make it a habit of the file. Fewer blocks more zones.
LEAST_SWAPS = 2

# ---- Clerical errors. All are judgements.

# A record that never rises, nor drops, this much holds none. Lower finds smaller ones.
CLERICAL_RISE_MM, CLERICAL_DROP_MM = 50.0, 300.0
# A unit may have changed where readings differ by this factor: half the least ratio of two units.
UNIT_JUMP = 5
# Converted readings may gain this multiple of the last rate, plus noise and rounding to whole
# centimetres; the first, at most this share of the last. Higher takes more steps for a new unit.
UNIT_RATE_FACTOR, UNIT_TOLERANCE_MM, UNIT_GAIN_SHARE = 1.5, 15.0, 1 / 3
# The readings on each side whose increments tell a new unit from a new rod. More reach other rates.
UNIT_READINGS = 7
# Jumps, alike within this share, that show two targets. Two misread staffs make four.
LEAST_FLIPS, FLIP_TOLERANCE = 5, 0.25

# ---- Several readings in a day. All are judgements.

# From this many a day, a record is a logger's and its median is trusted. Its last day is
# unfinished with under this share of the day before's. Lower lets a daily swing into the record.
LOGGER_READINGS, FULL_DAY_SHARE = 5, 0.75
# Shots of one rod agree within this many times their scatter, kept between these bounds. Higher
# averages more conflicts in. The scatter counts once this many surveys were repeated.
SHOT_SD, LEAST_SHOT_MM, MOST_SHOT_MM, LEAST_REPEATED_SURVEYS = 5.0, 3.0, 15.0, 5

# ---- Survey noise. All are judgements. More noise flags fewer readings, good and bad.

# No levelling of a rod in fill is better than the first. The second is for too short a record.
LEAST_NOISE_MM, DEFAULT_NOISE_MM = 0.5, 2.0
# Steps of rounding, and the increments in a row that show one. Fewer sees rounding in chance.
ROUNDINGS_MM, LEAST_ROUNDED = (1.0, 5.0, 10.0), 3
# Noise as a share of that step: 1/√12 = 0.29, and more because rounding errors come in runs.
ROUNDING_NOISE = 0.4
# Noise as a share of a logger's daily swing.
SWING_NOISE = 0.5
# Larger residuals are left out of the estimate. Higher lets faults inflate it.
TRIM_SD = 3.2
# The zone's median counts as at most this many readings, and moves a plate's own estimate by a
# factor within these bounds. More steadies short records, and hides a rough plate.
MOST_POOLED_READINGS, LEAST_POOLED, MOST_POOLED = 30, 0.8, 2
# The window of the local noise. It counts from this multiple less one of the plate's, and in full
# from this multiple. Lower values follow rough stretches sooner, and hide runs of faults.
LOCAL_READINGS, LOCAL_FACTOR = 17, 1.7
# Error that persists in level, as a share of the noise. Higher misses more small steps.
PERSISTENT_NOISE = 0.4
# The same in rate, for a plate alone and against its neighbours.
ALONE_RATE_NOISE, RELATIVE_RATE_NOISE = 0.05, 0.03

# ---- The ground. All are judgements. More freedom for it spares good readings and hides faults.

# The rate falls by up to SLOWING / (days since the load changed) + LATE_SLOWING_PER_DAY a day.
SLOWING, LATE_SLOWING_PER_DAY = 0.6, 0.012
# That applies to up to this multiple of the fall in rate seen nearby, plus this share of the rate.
SEEN_SLOWING_FACTOR, LEAST_RATE_SHARE = 2, 0.3
# A change of rate seen over three readings, beyond this much noise, counts as this many sd.
RATE_CHANGE_NOISE_SD, RATE_CHANGE_SD = 2, 2.5
# The sd of a bend where a load starts or ends, as a share of the fastest rate nearby.
LOAD_BEND_SHARE = 0.5
# The sd of an increment as a share of itself, during a lift and otherwise.
UNEVEN_LOADING, UNEVEN_RESTING = 0.06, 0.02

# ---- The neighbours. All are judgements.

# The fewest plates that are tested against each other, and the most that a diagnosis consults.
LEAST_GROUP, MOST_NEIGHBOURS = 3, 20
# Loads that change within this time of each other are alike. Longer makes larger, looser groups.
SAME_CHANGE_DAYS = 10
# The sd of a plate's scale, and of its lead over curves that lag by these times. Higher hides more.
SCALE_SPREAD, LAG_SPREAD, LAGS_DAYS = 0.2, 0.3, (10.0, 50.0)
# The bounds of a plate's scale. Wider lets a plate that hardly moves distort the others' curve.
LEAST_SCALE, MOST_SCALE = 0.05, 20
# An increment this far from the median, plus this share, is kept out of the neighbours' curve, as
# is a spike of this size. Higher lets one plate's fault show on the others.
OUTLIER_SD, OUTLIER_SHARE, CLEAR_SPIKE_SD = 5.0, 0.15, 8
# The share of the ground's sd that a plate keeps beside close neighbours, and beside loose ones.
GROUND_SHARES = 0.05, 0.25
# The sd of a plate's part in a sudden lift's immediate settlement. Lower reports more false drops.
JUMP_SPREAD = 0.25

# ---- The tests. Higher limits flag fewer good readings and catch fewer faults.

# For a spike, a step and a bend, alone and against the neighbours. Benchmark.
ALONE_SD, RELATIVE_SD = (3.1, 4.3, 3.7), (3.5, 4.3, 3.7)
# For a spike at either end, where a false one costs an alert or a wait. Benchmark.
END_SD = 3.55
# For a step that the surveyor logged, and for any fault beside a rise of RISE_SD. Judgements.
LOGGED_SD, BESIDE_RISE_SD, RISE_SD = 3.0, 1.5, 5.5
# Limits rise with a zone's overdispersion, taken apart for increments over FAST_SD. Each z² is
# capped, and this many readings with z² = 1 steady the mean. Judgements.
FAST_SD, MOST_Z_SQUARED, PRIOR_READINGS = 8, 9, 10
# A cumulative settlement starts at zero or more: a first value this far below zero is bad, if the
# second is not that far. Judgements.
BAD_FIRST_SD, GOOD_SECOND_SD = 5, 3

# ---- The diagnosis. All are judgements.

# Rods come in half metres, up to 3 m. No knock is as large as the least change of rod: lower takes
# more slips for cut rods. A step within ROD_FIT_SD of a rod length is rounded to it.
ROD_LENGTH_MM, LEAST_ROD_MM, LONGEST_ROD_MM, ROD_FIT_SD = 500.0, 400.0, 3100.0, 2.5
# A smaller step is left in, and a smaller jump that changes no value raises no alert.
LEAST_STEP_MM, LEAST_ALERT_MM = 5.0, 10.0
# A rod change with a larger sd is sized from the rates beside it, unless they rise by BACKWARD_SD.
# Its sd then holds this share of the increment. Lower trusts the smooth curve less.
SMOOTH_MM, BACKWARD_SD, INCREMENT_ERROR = 10.0, 5, 0.1
# Two sizes agree within this many sd, plus a share of the size: for a step and its return, and for
# the plates of a survey. Higher pairs more steps, and blames the benchmark more often.
AGREE_SD, RETURN_SHARE, SHIFT_SHARE = 3, 0.1, 0.03
# The most bad readings in a row. More leaves out readings that two corrections would keep.
LONGEST_EXCURSION = 4
# A drop under a lift is reported if it is this many times its neighbours'. Lower reports more.
LONE_DROP_FACTOR = 3
# A survey has shifted if this share of its plates moved this far. Lower blames more surveys.
MAJORITY, SHIFTED_SD = 0.75, 2
# Plates may drop together this long after a lift, by undrained creep. Longer misses more shifts.
RESPONSE_DAYS = 14.0

# ---- Repairs that wait for the engineer. Lower values hold more zones.

# Correlated noise makes smaller drops on sound plates: benchmarks.troubles, sound zones.
LEAST_DROP_MM, LEAST_DROP_SD = 10.0, 8.0
# Consolidation alone does not change the rate this many times in a month. A judgement.
RATE_RATIO = 3.0

# ---- Stuck plates. All are judgements. Higher limits hold fewer zones, and miss more stuck plates.

LEAST_STILL_READINGS = 4
# A plate is still if it gained under STILL_SD over those readings. It stopped on coming within
# ARRIVED_SD of its last level, and has not been STRAYED_SD past it.
STILL_SD, ARRIVED_SD, STRAYED_SD = 5, 2, 6
# Repeats were copied if the plate missed this much, and then caught up a share within these bounds.
COPIED_SD, LEAST_CAUGHT_UP, MOST_CAUGHT_UP = 4, 0.3, 2
# Under a lift, the neighbours must settle this much, and this many times what could be detected.
LIFT_SETTLEMENT_MM, LIFT_FACTOR = 50.0, 4
# What could be detected, in mm, sd and steps of rounding, on a plate that repeats one value.
EXACT_MM, EXACT_SD, EXACT_ROUNDINGS = 3.0, 2, 3
# The same on one that scatters, plus this many times what it has crept.
SCATTERED_MM, SCATTERED_SD, CREEP_FACTOR = 12.0, 8, 4
# Otherwise the neighbours must settle this many sd, and steps of rounding.
MOVED_SD, MOVED_ROUNDINGS = 3, 2
# The seasons alone may move them this far, or by this share, so up to that a stop is only listed.
SEASONAL_MM, SEASONAL_SHARE = 20.0, 0.02
# The fit of a dead stop starts this long, and at least this many readings, before it.
FITTED_DAYS, FITTED_READINGS = 120.0, 8
# Of one survey's error with the last one's. The simulated range is 0.2 to 0.8.
NOISE_CORRELATION = 0.6
# A dead stop must lower χ² by this much, and leave this much settlement missing.
STOP_CHI_SQUARED, MISSING_SD, MISSING_MM = 12.0, 6, 8
