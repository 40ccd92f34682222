"""The codes of findings about a series, its fits and its lives."""

from agelife.findings import Code

NO_TREND = Code(
    "no_trend",
    "The property does not move with age beyond its scatter. Or the coolest oven ends clearly on the wrong side of the "
    "unaged value, by a quarter of the largest change or more, and is not heading back. There is then no life",
)
LIMIT_NOT_REACHED = Code(
    "limit_not_reached",
    "No reading reaches the limit (critical below 85 % of the way), the curve never does, or an oven does not cross it "
    "in a two-stage method. Of failure times: no oven has lost that share of its units",
)
FAR_EXTRAPOLATION = Code(
    "far_extrapolation",
    "The use is over 25 K outside the ovens that have aged, or below them with a life over ten times their longest "
    "test. Critical over 50 K, unless a design life allows for it",
)
OVEN_IDLE = Code("oven_idle", "The coolest ovens have aged less than about a sixth as far as the one that aged most")
LACK_OF_FIT = Code("lack_of_fit", "The readings wave about the curve of `auto` or `global`, by over 2 % of their range")
START_FAR = Code(
    "start_far", "The fitted curve starts further from a stated unaged value than a fifth of the way to the limit"
)
SCATTER_ASSUMED = Code(
    "scatter_assumed", "One specimen was followed in each oven, so the bounds assume how specimens differ"
)
NO_SCATTER = Code(
    "no_scatter", "The life of a share of the parts was asked for, and the test or the method cannot give it"
)
LIMIT_UNUSED = Code("limit_unused", "A limit was given for failure times, which need none")
FEW_TEMPERATURES = Code("few_temperatures", "There are fewer than three ovens")
CURVATURE = Code("curvature", "The activation energy differs by over 10 % between the cooler and the hotter ovens")
SHAPE_DIFFERS = Code(
    "shape_differs",
    "One oven is over 20 % steeper or flatter against log time than the rest. Or the hottest levels off (at the 5 %"
    " level) where no other does",
)
OUTLIER = Code(
    "outlier",
    "A reading, or the mean of one oven and time, strays from the rest by over 3 % of the range. At most three are "
    "named",
)
UNIDENTIFIED = Code(
    "unidentified",
    "The 95 % interval of the activation energy is wider than ± half of it, or a law's further parameter is as "
    "loose. Critical where a joint fit has no reading to spare",
)
IMPLAUSIBLE_EA = Code("implausible_ea", "The activation energy is outside 30 to 180 kJ/mol")
NATURAL_DISAGREES = Code(
    "natural_disagrees", "The predicted times are typically more than twice those of the natural aging"
)
LINE_NOT_SIGNIFICANT = Code("line_not_significant", "The r test of `hgt3087` or the F test of `ptt` fails")
STEP_ARITHMETIC = Code("step_arithmetic", "`step_stress` compares unequal stretches of the curve, as its paper does")
PLATEAU_IGNORED = Code("plateau_ignored", "A named curve has no plateau, and the readings show one")
PLATEAU_ASSUMED = Code(
    "plateau_assumed", "A published method takes a property that rises from 0 for a set that ends at 100 %"
)
START_DIFFERS = Code("start_differs", "The readings do not lead back to the stated unaged value")
WEIGHTED_DOWN = Code("weighted_down", "`auto` left something out, or gave it less say")
POINTS_DROPPED = Code("points_dropped", "The method cannot use some readings")
NOT_FITTED = Code("not_fitted", "A method could not fit this series. The message gives the cause")
NO_LIMIT = Code("no_limit", "No limit of the study applies to this series")
