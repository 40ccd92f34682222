"""The codes of findings about TGA and DSC runs."""

from agelife.findings import Code

FEW_HEATING_RATES = Code("few_heating_rates", "There are only two distinct rates. One is refused")
NARROW_RATE_RANGE = Code("narrow_rate_range", "Three or more rates span less than a factor of 3")
DUPLICATE_RATE = Code("duplicate_rate", "Two runs share a rate")
RATE_CLASH = Code("rate_clash", "`rates` or the file's header differs from the measured rate by over 5 %")
RATE_NOT_MEASURED = Code("rate_not_measured", "A file has no time column")
UNSTEADY_HEATING = Code("unsteady_heating", "The rate changes by over 15 % between the two halves of the reaction")
UNIT_DOUBTFUL = Code(
    "unit_doubtful",
    "A run's start, peak or heating rate is implausible in the unit that it was read in, or its rate is 60 times off "
    "the line of the others",
)
SEVERAL_RAMPS = Code("several_ramps", "The programme has more than one ramp, and `ramp` is not set")
SEVERAL_PEAKS = Code("several_peaks", "Another peak in the window reaches 40 % of the chosen one")
INCOMPLETE_REACTION = Code("incomplete_reaction", "The ramp's end or another peak cuts the reaction off")
MIXED_PEAK_SIGNS = Code("mixed_peak_signs", "The peak points up in some runs and down in others. Critical")
PEAKS_OUT_OF_ORDER = Code("peaks_out_of_order", "A faster run does not peak at a higher temperature. Critical")
EA_DRIFTS = Code("ea_drifts", "KAS varies with conversion by over 10 % of its mean. Critical over 30 %")
KINETICS_DISAGREE = Code("kinetics_disagree", "Kissinger and the mean of KAS differ by over 15 %")
EA_UNCERTAIN = Code("ea_uncertain", "The interval is wider than ±20 %. Critical over ±50 %")
EA_IMPLAUSIBLE = Code("ea_implausible", "The value is outside 30 to 500 kJ/mol, as that of a melting peak is. Critical")
PEAK_FAR_ABOVE_AGING = Code(
    "peak_far_above_aging",
    "The lowest peak is over 100 K above the oven, or above 250 °C in a study with no oven. Critical over 200 K "
    "above the oven",
)
