"""The codes of findings about TGA and DSC runs."""

from agelife.findings import Code

FEW_HEATING_RATES = Code(
    "few_heating_rates",
    "The runs have only two different heating rates. Runs with only one rate are refused",
)
NARROW_RATE_RANGE = Code(
    "narrow_rate_range",
    "There are three or more heating rates, but the fastest is less than 3 times the slowest",
)
DUPLICATE_RATE = Code(
    "duplicate_rate",
    "Two or more runs have the same heating rate, and are averaged into one point",
)
RATE_CLASH = Code(
    "rate_clash",
    "The heating rate in `rates` or in the file's header differs from the measured rate by more than 5 %. If the file "
    "has no time column, these two stated rates differ from each other by that much",
)
RATE_NOT_MEASURED = Code(
    "rate_not_measured",
    "A file has no time column, so its stated heating rate cannot be checked",
)
UNSTEADY_HEATING = Code(
    "unsteady_heating",
    "The heating rate changes by more than 15 % between the first and the second half of the reaction",
)
UNIT_DOUBTFUL = Code(
    "unit_doubtful",
    "A run's starting temperature, peak temperature or heating rate is implausible in the unit in which it was read. "
    "Or its rate is off the line of the other runs by a factor of 60, as when minutes and seconds are confused",
)
SEVERAL_RAMPS = Code(
    "several_ramps",
    "A run has more than one heating ramp, and `ramp` does not say which one to use",
)
SEVERAL_PEAKS = Code(
    "several_peaks",
    "Another peak in the temperature window is more than 40 % as large as the chosen peak",
)
INCOMPLETE_REACTION = Code(
    "incomplete_reaction",
    "The reaction is cut off by the end of the heating ramp or by another peak",
)
MIXED_PEAK_SIGNS = Code(
    "mixed_peak_signs",
    "The peak points up in some runs and down in others. It is always critical",
)
PEAKS_OUT_OF_ORDER = Code(
    "peaks_out_of_order",
    "A run with faster heating does not peak at a higher temperature than a slower run. It is always critical",
)
EA_DRIFTS = Code(
    "ea_drifts",
    "The activation energy by the Kissinger–Akahira–Sunose (KAS) method varies with conversion by more than 10 % of "
    "its mean. It is critical above 30 %",
)
KINETICS_DISAGREE = Code(
    "kinetics_disagree",
    "The mean activation energy by the KAS method differs from that by Kissinger's method by more than 15 %",
)
EA_UNCERTAIN = Code(
    "ea_uncertain",
    "The 95 % confidence interval of the activation energy is wider than ±20 %. It is critical if it is wider than "
    "±50 %",
)
EA_IMPLAUSIBLE = Code(
    "ea_implausible",
    "The activation energy is outside the range of 30 to 500 kJ/mol, as that of a melting peak would be. It is always "
    "critical",
)
PEAK_FAR_ABOVE_AGING = Code(
    "peak_far_above_aging",
    "The lowest peak is more than 100 K above the aging oven, or above 250 °C in a study with no oven. It is critical "
    "if the peak is more than 200 K above the oven",
)
