"""The codes of findings about a series, its fits and its lives."""

from agelife.findings import Code

NO_TREND = Code(
    "no_trend",
    "The property does not change with age by more than its scatter, at the 5 % level. Or the coolest oven ends "
    "clearly on the wrong side of the unaged value, by a quarter of the largest change or more, and is not turning "
    "back. In both cases no life is given",
)
WEAK_TREND = Code(
    "weak_trend",
    "The property changes with age at the 5 % level, but not at 1 %. A life is given, with wide bounds",
)
ONE_PULL = Code(
    "one_pull",
    "No oven that has aged has two clearly different aging times. A joint fit then cannot tell the shape of the curve "
    "from the activation energy",
)
LIMIT_NOT_REACHED = Code(
    "limit_not_reached",
    "No reading reaches the limit, which is critical if the readings cover less than 85 % of the way to it. It is "
    "also critical if the fitted curve never reaches the limit or starts beyond it. It is a warning if an oven does "
    "not cross the limit in a two-stage method or, with failure times, if no oven has lost the share of its units "
    "that was asked for",
)
FAR_EXTRAPOLATION = Code(
    "far_extrapolation",
    "The use temperature is more than 25 K outside the range of the ovens that have aged. Or it is below that range, "
    "and the life is more than ten times the longest test in those ovens. It is critical beyond 50 K, except below "
    "the ovens when a design life allows for it",
)
OVEN_IDLE = Code(
    "oven_idle",
    "The specimens in one or more of the coolest ovens have hardly aged. They have changed less than about a sixth "
    "(17.5 %) as much as those in the oven that aged most",
)
LACK_OF_FIT = Code(
    "lack_of_fit",
    "The readings lie above and below the curve of `auto` or `global` in waves. The misfit is at least 2 % of the "
    "range of the readings",
)
START_FAR = Code(
    "start_far",
    "The fitted curve starts far from the stated unaged value. The gap is more than a fifth of the way from the "
    "unaged value to the limit",
)
SCATTER_ASSUMED = Code(
    "scatter_assumed",
    "Only one specimen was followed in each oven. The test cannot show how specimens differ, so the confidence bounds "
    "assume a usual scatter",
)
NO_SCATTER = Code(
    "no_scatter",
    "The life of a share of the parts was asked for, but the test or the method cannot give it. The life of the mean "
    "specimen is given instead",
)
LIMIT_UNUSED = Code(
    "limit_unused",
    "A limit was given for a table of failure times, which needs none",
)
FEW_TEMPERATURES = Code(
    "few_temperatures",
    "The series has fewer than three ovens. It is critical if there is only one",
)
CURVATURE = Code(
    "curvature",
    "The Arrhenius plot bends. The activation energy of the hotter ovens differs from that of the cooler ovens by "
    "10 % or more",
)
SHAPE_DIFFERS = Code(
    "shape_differs",
    "Against log time, one oven's curve is steeper or flatter than that of the other ovens by a factor of more than "
    "1.2. Or the hottest oven levels off where no other oven does, by a test at the 5 % level",
)
OUTLIER = Code(
    "outlier",
    "One reading, or the mean of the readings of one oven and time, does not agree with the other readings. At most "
    "three outliers are named",
)
UNIDENTIFIED = Code(
    "unidentified",
    "The 95 % confidence interval of the activation energy is wider than ± half of its value. Or another parameter of "
    "the rate law is as poorly determined, or a parameter is at the end of its allowed range. It is critical if a "
    "joint fit has as many parameters as readings, so that nothing checks it. It is also critical if a retention "
    "refers to a fitted start whose 95 % confidence interval reaches the limit",
)
IMPLAUSIBLE_EA = Code(
    "implausible_ea",
    "The activation energy is outside the range of 30 to 180 kJ/mol that is usual for aging. It is critical if the "
    "value is above that range or is not positive",
)
NATURAL_DISAGREES = Code(
    "natural_disagrees",
    "The predicted times are typically more than twice as long as those of the real-time readings",
)
NATURAL_NO_UNAGED = Code(
    "natural_no_unaged",
    "The real-time readings have no unaged value of their own, or start at 0, and are not stated to be of the ovens' "
    "batch. A different level cannot be told from aging, so they count for little",
)
LINE_NOT_SIGNIFICANT = Code(
    "line_not_significant",
    "The regression of a published method fails its own test at the 1 % level. That is the r test for `hgt3087`, and "
    "the F test for `ptt`",
)
STEP_ARITHMETIC = Code(
    "step_arithmetic",
    "The method `step_stress` compares unequal stretches of the curve, as its paper does. That alone can bend the "
    "Arrhenius line",
)
PLATEAU_IGNORED = Code(
    "plateau_ignored",
    "The readings level off, but the curve that was named has no plateau. The test is at the 0.5 % level",
)
PLATEAU_ASSUMED = Code(
    "plateau_assumed",
    "The property rises from about 0, so a published method treats it as a set, such as compression set, that ends at "
    "100 %",
)
START_DIFFERS = Code(
    "start_differs",
    "The readings do not lead back to the stated unaged value, so the curve starts at a fitted value",
)
WEIGHTED_DOWN = Code(
    "weighted_down",
    "The method `auto` left out a reading or an oven, or gave it less weight",
)
POINTS_DROPPED = Code(
    "points_dropped",
    "The method cannot use some of the readings, and leaves them out",
)
NOT_FITTED = Code(
    "not_fitted",
    "A method could not fit this series. The message gives the cause",
)
NO_LIMIT = Code(
    "no_limit",
    "None of the study's limits applies to this series, so it has no life",
)
