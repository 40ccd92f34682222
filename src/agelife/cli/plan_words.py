"""Put a test plan into words, for the console and for the workbook's second sheet."""

from agelife.planning.brief import Brief
from agelife.planning.plan import Plan
from agelife.planning.schedules import Schedule
from agelife.prediction.design import cautious_ea_kj_mol
from agelife.translation import _, ngettext
from agelife.wording import celsius, duration

# A simulated chance is no more precise than this many percentage points.
_CHANCE_STEP_PERCENT = 5
_DAYS_IN_A_YEAR = 365
_LIFE_DIGITS = 3


def _chance_text(chance: float) -> str:
    """Return a chance between 0 and 1 as a rounded percentage, which never claims 0 or 100 %."""
    percent = _CHANCE_STEP_PERCENT * round(100 * chance / _CHANCE_STEP_PERCENT)
    if percent == 0:
        return _("under {percent} %").format(percent=_CHANCE_STEP_PERCENT)
    if percent == 100:
        return _("over {percent} %").format(percent=100 - _CHANCE_STEP_PERCENT)
    return _("about {percent} %").format(percent=percent)


def _life_text(life_days: float) -> str:
    """Return a life with its unit. One year is called so, where ``duration`` would give it in days."""
    if round(life_days) == _DAYS_IN_A_YEAR:
        return _("1 year")
    return duration(life_days, _LIFE_DIGITS)


def _days_text(days: int) -> str:
    """Return a whole number of days with its unit."""
    return ngettext("{count:,} day", "{count:,} days", days).format(count=days)


def _specimens_text(count: int) -> str:
    """Return a number of specimens with its noun."""
    return ngettext("{count} specimen", "{count} specimens", count).format(count=count)


def _longer_test_line(plan: Plan) -> str:
    """Return the sentence that says whether a longer test would have a good chance.

    ``plan.longer`` is the shortest such test, if there is one. ``chance.shown`` is its chance of showing the life.
    """
    if plan.longer is None:
        return _(
            "No longer test with a good chance was found either. A good chance needs a longer true life (--expected), "
            "a hotter oven (--hottest) or more specimens (--specimens)."
        )
    message = ngettext(
        "A test of {days} day could, with a chance of {chance}: --within {days}d.",
        "A test of {days} days could, with a chance of {chance}: --within {days}d.",
        plan.longer.within_d,
    )
    return message.format(days=plan.longer.within_d, chance=_chance_text(plan.longer.chance.shown))


def answer_lines(plan: Plan) -> list[str]:
    """Return the lines that say whether a test in the time allowed is likely to show the required life."""
    brief = plan.brief
    question = {
        "required": _life_text(brief.required_d),
        "temperature": celsius(brief.use_c),
        "true_life": _life_text(brief.expected_d),
    }
    # The first of the plan's chances is the one for the expected life.
    chance = _chance_text(plan.chances[0].shown) if plan.chances else None
    if plan.is_likely:
        message = _(
            "The chance that this test shows {required} at {temperature} is {chance}, if the true life is {true_life}."
        )
        return [message.format(chance=chance, **question)]

    message = _(
        "No test in {time} can be expected to show {required} at {temperature}, if the true life is {true_life}."
    )
    lines = [message.format(time=_days_text(int(brief.within_d)), **question)]
    if chance is not None:
        lines.append(_("The best one is given below. Its chance is {chance}.").format(chance=chance))
    else:
        message = _("That is too short to follow specimens to the end of life, in ovens of up to {temperature}.")
        lines.append(message.format(temperature=celsius(brief.hottest_c)))
        if plan.schedule is not None:
            lines.append(_("The best one is given below. Its ovens can go on if you get more time."))
    lines.append(_longer_test_line(plan))
    return lines


def default_hottest_line(brief: Brief) -> str:
    """Return the line that tells a user who gave no --hottest of the default, and asks for the true limit."""
    message = _(
        "No oven is hotter than {temperature}, which is a cautious default. Give --hottest if you know up to which "
        "temperature your material ages as it does in service. For compression set that may be lower still."
    )
    return message.format(temperature=celsius(brief.hottest_c))


def schedule_lines(schedule: Schedule) -> list[str]:
    """Return the lines that say how many specimens are pulled from each oven, and when."""
    heading = _("The test takes {specimens} and {time}. Pull {per_pull} at a time:").format(
        specimens=_specimens_text(schedule.specimens),
        time=_days_text(schedule.length_d),
        per_pull=schedule.specimens_per_pull,
    )
    items = [
        _("unaged: {specimens}").format(specimens=_specimens_text(schedule.specimens_per_pull * schedule.unaged_sets))
    ]
    for oven_c, pull_days in zip(schedule.ovens_c, schedule.pulls_d, strict=True):
        message = ngettext("{oven}: after {days} day", "{oven}: after {days} days", pull_days[-1])
        items.append(message.format(oven=celsius(oven_c), days=", ".join(map(str, pull_days))))
    advice = _("Put spare specimens in each oven, so that it can go on if they age more slowly than was guessed.")
    return [*_indented_list(heading, items), advice]


def chance_lines(plan: Plan) -> list[str]:
    """Return the lines that give the chance of showing the requirement, and the typical design life, by true life.

    For each true life ``true_d``, a number of tests was simulated. ``shown`` is the share of them that showed the
    required life. ``design_d`` is their median design life, in which one that cannot be used counts as 0.
    They start with an empty line. A plan that was not simulated has none.
    """
    if not plan.chances:
        return []
    items = []
    for chance in sorted(plan.chances, key=lambda chance: chance.true_d):
        if chance.design_d:
            message = ngettext(
                "{true_life}: {chance} of {tests} simulated test; a design life near {design_life}",
                "{true_life}: {chance} of {tests} simulated tests; a design life near {design_life}",
                chance.tests,
            )
        else:
            message = ngettext(
                "{true_life}: {chance} of {tests} simulated test; "
                "the readings would stop too far short of the end of life",
                "{true_life}: {chance} of {tests} simulated tests; "
                "the readings would stop too far short of the end of life",
                chance.tests,
            )
        item = message.format(
            true_life=_life_text(chance.true_d),
            chance=_chance_text(chance.shown),
            tests=chance.tests,
            design_life=duration(chance.design_d, down=True),
        )
        items.append(item)
    return ["", *_indented_list(_("The chance of showing it depends on the true life:"), items)]


def _end_of_life_assumption(brief: Brief) -> str:
    """Return the assumption about how the property changes, and where its life ends."""
    falls = brief.limit < brief.unaged
    if brief.is_retention and falls:
        message = _(
            "life ends when the property falls to {limit:g} % of its unaged value (--retention), "
            "along an exponential curve"
        )
    elif brief.is_retention:
        message = _(
            "life ends when the property rises to {limit:g} % of its unaged value (--retention), "
            "along an exponential curve"
        )
    elif falls:
        message = _(
            "life ends when the property falls from {unaged:g} (--unaged) to {limit:g} (--limit), "
            "along an exponential curve"
        )
    else:
        message = _(
            "life ends when the property rises from {unaged:g} (--unaged) to {limit:g} (--limit), "
            "along an exponential curve"
        )
    return message.format(limit=brief.limit, unaged=brief.unaged)


def _scatter_assumption(brief: Brief) -> str:
    """Return the assumption about the scatter between specimens."""
    if brief.is_retention:
        message = _(
            "specimens are measured once, and scatter with a standard deviation of {sd:.3g} % of the unaged value "
            "(--scatter)"
        )
    else:
        message = _("specimens are measured once, and scatter with a standard deviation of {sd:.3g} (--scatter)")
    return message.format(sd=brief.sd)


def assumption_lines(brief: Brief) -> list[str]:
    """Return the lines that list what the plan assumes, each with the flag that changes it."""
    true_life = _("the true life at {temperature} is {life} (--expected)")
    energy = _("the activation energy is {ea_kj_mol:g} kJ/mol (--ea), from the ovens down to the use temperature")
    design_energy = _("the design life takes {ea_kj_mol:.3g} kJ/mol below the coolest oven (--design-ea)")
    oven_error = _("each oven is off its setting with a standard deviation of {sd_k:g} K")
    equipment = ngettext(
        "you have {ovens} oven (--ovens) and up to {specimens} (--specimens)",
        "you have {ovens} ovens (--ovens) and up to {specimens} (--specimens)",
        brief.ovens,
    )
    same_aging = _("the material ages in the same way up to {temperature} (--hottest)")
    items = [
        true_life.format(temperature=celsius(brief.use_c), life=_life_text(brief.expected_d)),
        _end_of_life_assumption(brief),
        energy.format(ea_kj_mol=brief.ea_kj_mol),
        design_energy.format(ea_kj_mol=brief.design_ea_kj_mol or cautious_ea_kj_mol(brief.ea_kj_mol)),
        _scatter_assumption(brief),
        oven_error.format(sd_k=brief.aging().oven_sd_k),
        equipment.format(ovens=brief.ovens, specimens=_specimens_text(brief.specimens)),
        same_aging.format(temperature=celsius(brief.hottest_c)),
    ]
    return _indented_list(_("The plan assumes that:"), items)


def _indented_list(heading: str, items: list[str]) -> list[str]:
    """Return a heading and its items as lines, with the items indented."""
    return [heading, *(f"  {item}" for item in items)]
