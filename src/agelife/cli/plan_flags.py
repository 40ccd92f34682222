"""The flags of ``agelife plan``, and the defaults that its --help states."""

from argparse import ArgumentParser

from agelife.cli import shared_flags
from agelife.cli.flags import add_flag, paragraph
from agelife.translation import _

USAGE = "%(prog)s --at TEMP --required LIFE --within TIME --dir FOLDER"
EXAMPLE = "agelife plan --at 25C --required 10y --within 6month --dir my_test"

# A design life is about a third of the true life. So a material needs a true life of about this many times the
# required one, if a test is to show the requirement.
EXPECTED_OVER_REQUIRED_LIFE = 4
# The cautious default of the hottest oven. Above 100 °C oxygen often fails to reach a rubber specimen's core, and many
# rubbers take a set by other routes than in service. A hot service needs hotter ovens, but only a little hotter.
USUAL_HOTTEST_C = 100
HOTTEST_ABOVE_USE_K = 30


def _add_question_flags(parser: ArgumentParser) -> None:
    """Add the flags that say what the test must show, and where its workbook goes."""
    group = parser.add_argument_group(_("What the test must show"))
    description = _("The temperature at which the part is used, such as 25C.")
    add_flag(group, "--at", required=True, metavar="TEMP", description=description)
    description = _("The life that the test must show, such as 10y.")
    add_flag(group, "--required", required=True, metavar="LIFE", description=description)
    description = _("The time that the test may take, such as 6month.")
    add_flag(group, "--within", required=True, metavar="TIME", description=description)
    shared_flags.add_new_folder_flag(group)


def _add_guess_flags(parser: ArgumentParser) -> None:
    """Add the flags for what the user expects of the material."""
    group = parser.add_argument_group(
        _("Guesses about the material"), paragraph(_("Each has a default. The plan states the values that it used."))
    )
    description = _("The true life. Default: {factor} times the required life.")
    add_flag(group, "--expected", metavar="LIFE", description=description.format(factor=EXPECTED_OVER_REQUIRED_LIFE))
    description = _("The activation energy in kJ/mol.")
    add_flag(group, "--ea", "--ea-kj-mol", dest="ea_kj_mol", type=float, metavar="KJ_MOL", description=description)
    description = _("The activation energy below the ovens that you will state for the design life, in kJ/mol.")
    names = ("--design-ea", "--design-ea-kj-mol")
    add_flag(group, *names, dest="design_ea_kj_mol", type=float, metavar="KJ_MOL", description=description)

    end_of_life = group.add_mutually_exclusive_group()
    description = _("The end of life as a share of the unaged value, such as 70%.")
    add_flag(end_of_life, "--retention", metavar="SHARE", description=description)
    description = _("The end of life as a value in the property's own units. It goes with --unaged.")
    add_flag(end_of_life, "--limit", type=float, metavar="VALUE", description=description)

    description = _("The unaged value, such as 0 for compression set.")
    add_flag(group, "--unaged", type=float, metavar="VALUE", description=description)
    description = _(
        "The standard deviation between specimens, such as 4%. "
        "It is a share of the unaged value, or of the limit if that is larger."
    )
    add_flag(group, "--scatter", metavar="SHARE", description=description)


def _add_lab_flags(parser: ArgumentParser) -> None:
    """Add the flags for the ovens and specimens that the lab has."""
    group = parser.add_argument_group(_("What the lab has"))
    description = _(
        "The hottest oven in which the material still ages as it does in service. The default is cautious: {usual_c}C, "
        "or {above_k} K above the use temperature if that is higher."
    ).format(usual_c=USUAL_HOTTEST_C, above_k=HOTTEST_ABOVE_USE_K)
    add_flag(group, "--hottest", metavar="TEMP", description=description)
    add_flag(group, "--ovens", type=int, metavar="N", description=_("The number of ovens."))
    description = _("The largest number of specimens, including the unaged ones.")
    add_flag(group, "--specimens", type=int, metavar="N", description=description)


def add_plan_flags(parser: ArgumentParser) -> None:
    """Add all the flags of ``agelife plan`` to its parser."""
    _add_question_flags(parser)
    _add_guess_flags(parser)
    _add_lab_flags(parser)
    running = parser.add_argument_group(_("Running"))
    description = _("The name of the workbook. Default: plan.")
    add_flag(running, "--name", default="plan", metavar="NAME", description=description)
    shared_flags.add_help_flag(running)
