"""A short title for each kind of finding, for the tables that have no room for its message."""

from agelife.translation import N_, _

# By the finding's code. A test sees that every code of agelife.findings is here.
TITLES = {
    # About a series, its fits and its lives
    "no_trend": N_("no trend"),
    "weak_trend": N_("weak trend"),
    "one_pull": N_("one pull in each oven"),
    "limit_not_reached": N_("limit not reached"),
    "far_extrapolation": N_("far extrapolation"),
    "oven_idle": N_("an oven has not aged"),
    "lack_of_fit": N_("lack of fit"),
    "start_far": N_("start far from unaged"),
    "scatter_assumed": N_("scatter assumed"),
    "no_scatter": N_("scatter between parts unknown"),
    "limit_unused": N_("limit not used"),
    "few_temperatures": N_("few temperatures"),
    "curvature": N_("curved Arrhenius plot"),
    "shape_differs": N_("an oven's curve differs in shape"),
    "outlier": N_("outlier"),
    "unidentified": N_("loosely determined"),
    "implausible_ea": N_("implausible activation energy"),
    "natural_disagrees": N_("real time disagrees"),
    "natural_no_unaged": N_("real time has no unaged value"),
    "line_not_significant": N_("line not significant"),
    "step_arithmetic": N_("steps compared unequally"),
    "plateau_ignored": N_("plateau ignored"),
    "plateau_assumed": N_("plateau assumed"),
    "start_differs": N_("start differs from unaged"),
    "weighted_down": N_("readings given less weight"),
    "points_dropped": N_("readings not used"),
    "not_fitted": N_("not fitted"),
    "no_limit": N_("no limit"),
    # About a record of temperatures in service
    "record_gaps": N_("gaps in the record"),
    "record_clock": N_("faulty clock in the record"),
    "record_strays": N_("logger error codes"),
    "record_hot_spell": N_("a hot spell does most of the aging"),
    "record_untimed": N_("record read without times"),
    "record_weight": N_("doubtful column of durations"),
    "record_unit": N_("doubtful temperature unit"),
    # About how an aging table was read
    "starts_pooled": N_("different starts pooled"),
    "own_starts": N_("starting values differ"),
    "replicates_apart": N_("replicates lie apart"),
    "numbers_unread": N_("numbers not read"),
    "inspections_assumed": N_("times taken for inspections"),
    # About TGA and DSC runs
    "few_heating_rates": N_("few heating rates"),
    "narrow_rate_range": N_("narrow range of heating rates"),
    "duplicate_rate": N_("repeated heating rate"),
    "rate_clash": N_("stated and measured rates differ"),
    "rate_not_measured": N_("heating rate not measured"),
    "unsteady_heating": N_("unsteady heating"),
    "unit_doubtful": N_("doubtful unit"),
    "several_ramps": N_("several ramps"),
    "several_peaks": N_("several peaks"),
    "incomplete_reaction": N_("incomplete reaction"),
    "mixed_peak_signs": N_("peaks point both ways"),
    "peaks_out_of_order": N_("peaks out of order"),
    "ea_drifts": N_("activation energy drifts"),
    "kinetics_disagree": N_("kinetic methods disagree"),
    "ea_uncertain": N_("uncertain activation energy"),
    "ea_implausible": N_("implausible activation energy"),
    "peak_far_above_aging": N_("peak far above the oven"),
}


def finding_title(code: str) -> str:
    """Return the short title of the finding with this code, in the user's language."""
    return _(TITLES[code])
