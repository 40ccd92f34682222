"""The flags of ``agelife analyze``, under the headings by which --help lists them."""

from argparse import ArgumentParser
from pathlib import Path

from agelife.cli import shared_flags
from agelife.cli.flags import add_flag, add_key_flags, add_switch, add_unlisted_reading_flags, paragraph, remaining_keys
from agelife.config.study import Study
from agelife.methods.settings import SETTINGS_OF_METHOD, Settings
from agelife.reading.options import ReadOptions
from agelife.translation import N_, _

USAGE = """\
%(prog)s FILE --at TEMP (--retention SHARE | --limit VALUE)
                       [--required LIFE] --dir FOLDER [--unaged VALUE]"""
EXAMPLE = "agelife analyze aging.xlsx --at 25C --retention 70% --dir my_study"

# The settings of a method that are flags, each with its metavar. A new study lists them in this order.
_SETTING_METAVARS = {
    "curve": "CURVE",
    "rate_law": "LAW",
    "errors": "KIND",
    "plateau": "VALUE",
    "level": "VALUE",
    "alpha": "EXPONENT",
    "ea_kj_mol": "KJ_MOL",
    "oven_sd_k": "KELVIN",
    "distribution": "NAME",
    "design_ea_kj_mol": "KJ_MOL",
    "design_ea_source": "TEXT",
}
# These settings are seldom needed, so they can be given only in a study's file.
SETTINGS_WITHOUT_FLAG = (
    "degree",
    "batch_effect",
    "n",
    "b",
    "shifts",
    "lg_factor",
    "kelvin_offset",
    "gas_constant",
    "shift_at",
    "shift_factor",
)

# The reading options, each with its metavar. The first two sets are listed among flags of other kinds.
_MAIN_READING_METAVARS = {"unaged": "VALUE"}
_MATERIAL_METAVARS = {"by": "COLUMN", "properties": "COLUMN"}
_READING_METAVARS_BY_HEADING = {
    N_("Reading the table (file format)"): {
        "sheet": "NAME",
        "header_row": "N",
        "encoding": "NAME",
        "delimiter": "CHARACTER",
        "decimal": "MARK",
    },
    N_("Reading the table (which column is what)"): {
        "layout": "LAYOUT",
        "temperature": "COLUMN",
        "time": "COLUMN",
        "value": "COLUMN",
        "replicates": "COLUMN",
        "derive": "FORMULA",
        "specimen": "COLUMN",
        "step": "COLUMN",
        "ignore": "COLUMN",
        "pool": "CHOICE",
    },
    N_("Reading the table (temperatures, times and dates)"): {
        "temperature_unit": "UNIT",
        "time_unit": "UNIT",
        "oven": "TEMP",
        "start": "DATE",
        "date_format": "FORMAT",
        "step_time": "CHOICE",
    },
    N_("Reading the table (values and missing readings)"): {
        "direction": "CHOICE",
        "missing": "TEXT",
        "zeros": "CHOICE",
        "censored": "WORD=<VALUE",
        "skip": "LABEL",
    },
    N_("Reading the table (failure times)"): {
        "status": "COLUMN",
        "failed": "TEXT",
        "failed_before": "TEXT",
        "survived": "TEXT",
        "count": "COLUMN",
        "last_passed": "COLUMN",
    },
}


def setting_flags() -> dict[str, str]:
    """Return the metavar of each setting that is a flag, by the setting's name. ``--method`` is not among them."""
    return _SETTING_METAVARS | remaining_keys(Settings, ["method", *_SETTING_METAVARS, *SETTINGS_WITHOUT_FLAG])


def _add_main_flags(parser: ArgumentParser) -> None:
    """Add the table, and the six flags that most people need."""
    group = parser.add_argument_group(_("What most people need"))
    description = _("The table of oven-aging readings, as a workbook or a text file. One test may have several files.")
    add_flag(group, "files", type=Path, nargs="+", metavar="FILE", description=description)
    description = _("The temperature at which the part is used, such as 25C.")
    add_flag(group, "--at", repeats=True, required=True, metavar="TEMP", description=description)
    description = _("The end of life as a share of the unaged value, such as 70%.")
    add_flag(group, "--retention", repeats=True, metavar="SHARE", description=description)
    description = _(
        "The end of life as a value in the table's own units, such as 150. "
        "A table of failure times needs neither a limit nor a retention."
    )
    add_flag(group, "--limit", repeats=True, metavar="VALUE", description=description)
    add_key_flags(group, Study, {"required": "LIFE"})
    shared_flags.add_new_folder_flag(group)
    add_key_flags(group, ReadOptions, _MAIN_READING_METAVARS)


def _add_question_flags(parser: ArgumentParser) -> None:
    """Add the flags that ask for more than the life of the mean from oven aging."""
    group = parser.add_argument_group(_("Further questions"))
    add_key_flags(group, Study, {"surviving": "SHARE"})
    description = _("A table of real-time readings (natural aging), which check and update the prediction.")
    add_flag(group, "--natural", type=Path, metavar="FILE", description=description)
    description = _(
        "The specimens of --natural are of the batch that went into the ovens. "
        "It matters if they have no unaged value of their own."
    )
    add_switch(group, "same_batch", description)


def _add_report_flags(parser: ArgumentParser) -> None:
    """Add the flags for the report's wording and figures."""
    group = parser.add_argument_group(_("The report"))
    shared_flags.add_report_flags(group)
    description = _("What the report calls the property. Default: taken from its heading.")
    add_flag(group, "--property-name", metavar="TEXT", description=description)
    description = _("The unit of the property, such as MPa. It goes with --property-name.")
    add_flag(group, "--property-unit", metavar="UNIT", description=description)


def _add_material_flags(parser: ArgumentParser) -> None:
    """Add the flags that split a table into series, and compare materials."""
    group = parser.add_argument_group(_("Several materials or properties"))
    add_key_flags(group, ReadOptions, _MATERIAL_METAVARS)
    description = _("The material of the table that the others are compared with.")
    add_flag(group, "--control", metavar="MATERIAL", description=description)
    description = _(
        "The known temperature rating of the control material, such as 105C. It gives the relative thermal index."
    )
    add_flag(group, "--control-rating", metavar="TEMP", description=description)
    description = _(
        "The materials were aged together, in the same ovens at the same time. "
        "That narrows the comparison with the control. Default: separate runs."
    )
    add_switch(group, "shared_ovens", description)


def _add_fit_flags(parser: ArgumentParser) -> None:
    """Add the flags that choose the methods and their settings."""
    group = parser.add_argument_group(_("The fit"))
    description = _("The method, which is one of {methods}. Default: auto.").format(
        methods=", ".join(SETTINGS_OF_METHOD)
    )
    add_flag(group, "--method", repeats=True, metavar="METHOD", description=description)
    add_key_flags(group, Settings, setting_flags())


def _add_reading_flags(parser: ArgumentParser) -> None:
    """Add a flag for each reading option that is not listed elsewhere, so that none is missing from --help."""
    introduction = _(
        "agelife works out how to read most tables, and names the flag to give where it cannot. To apply a reading "
        "flag only to the table of --natural, put natural- before its name, as in --natural-time-unit y."
    )
    group = parser.add_argument_group(_("Reading the table"), paragraph(introduction))
    add_key_flags(group, ReadOptions, {"blocks": "FILE"})
    listed_names = ["blocks", *_MAIN_READING_METAVARS, *_MATERIAL_METAVARS]
    for heading, metavars in _READING_METAVARS_BY_HEADING.items():
        add_key_flags(parser.add_argument_group(_(heading)), ReadOptions, metavars)
        listed_names += metavars
    # argparse does not show a group that is empty.
    other_options = parser.add_argument_group(_("Reading the table (other options)"))
    add_key_flags(other_options, ReadOptions, remaining_keys(ReadOptions, listed_names))
    add_unlisted_reading_flags(parser)


def add_analyze_flags(parser: ArgumentParser) -> None:
    """Add all the flags of ``agelife analyze`` to its parser, with the most needed first."""
    _add_main_flags(parser)
    _add_question_flags(parser)
    _add_report_flags(parser)
    _add_material_flags(parser)
    _add_fit_flags(parser)
    _add_reading_flags(parser)
    running = parser.add_argument_group(_("Running"))
    shared_flags.add_new_study_flags(running, _("The name of the study. Default: the name of its first file."))
    shared_flags.add_job_flags(running)
    shared_flags.add_help_flag(running)
