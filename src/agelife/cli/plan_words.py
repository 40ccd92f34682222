"""A test plan in words, for the console and for the workbook's second sheet."""

from agelife.planning.brief import Brief
from agelife.planning.plan import Plan
from agelife.planning.schedules import Schedule
from agelife.wording import celsius, count, duration

_ROUND_PERCENT = 5  # a simulated chance is no finer


def _percent(share: float) -> str:
    rounded = _ROUND_PERCENT * round(100 * share / _ROUND_PERCENT)
    return {0: f"under {_ROUND_PERCENT} %", 100: f"over {100 - _ROUND_PERCENT} %"}.get(rounded, f"about {rounded} %")


def _life(days: float) -> str:
    return "1 year" if round(days) == 365 else duration(days, 3)


def answer(plan: Plan) -> list[str]:
    brief = plan.brief
    wanted, truth = f"{_life(brief.required_d)} at {celsius(brief.use_c)}", _life(brief.expected_d)
    if plan.is_likely:
        chance = _percent(plan.chances[0].shown)
        return [f"The chance that this test shows {wanted} is {chance}, if the true life is {truth}."]
    lines = [
        f"No test in {count(int(brief.within_d), 'day')} can be expected to show {wanted}, if the true life is {truth}."
    ]
    if plan.chances:
        lines += [f"The best one is given below. Its chance is {_percent(plan.chances[0].shown)}."]
    else:
        lines += [
            f"That is too short to follow specimens to the end of life, in ovens of up to {celsius(brief.hottest_c)}."
        ]
    if longer := plan.longer:
        chance = _percent(longer.chance.shown)
        return [
            *lines,
            f"A test of {longer.within_d} days could, with a chance of {chance}: --within {longer.within_d}d.",
        ]
    mend = "a longer true life (--expected), a hotter oven (--hottest) or more specimens (--specimens)"
    return [*lines, f"Nor was a longer test found that gives a good chance. That takes {mend}."]


def schedule_lines(schedule: Schedule) -> list[str]:
    ovens = zip(schedule.ovens_c, schedule.pulls_d, strict=True)
    return [
        f"The test takes {schedule.specimens} specimens and {schedule.length_d} days. Pull {schedule.each} at a time:",
        f"  unaged: {schedule.each * schedule.unaged_sets} specimens",
        *(f"  {celsius(oven_c)}: after {', '.join(map(str, days))} days" for oven_c, days in ovens),
        "Put spare specimens in each oven, so that it can go on if they age more slowly than was guessed.",
    ]


def chance_lines(plan: Plan) -> list[str]:
    lines = ["The chance of showing it depends on the true life:"]
    for chance in sorted(plan.chances, key=lambda chance: chance.true_d):
        design = f"a design life near {duration(chance.design_d, down=True)}"
        typical = design if chance.design_d else "the readings would stop too far short of the end of life"
        lines += [f"  {_life(chance.true_d)}: {_percent(chance.shown)} of {chance.tests} simulated tests; {typical}"]
    return lines


def assumptions(brief: Brief) -> list[str]:
    way = "falls" if brief.limit < brief.unaged else "rises"
    if brief.is_retention:
        end, sd = f"to {brief.limit:g} % of its unaged value (--retention)", f"{brief.sd:.3g} % of the unaged value"
    else:
        end, sd = f"from {brief.unaged:g} (--unaged) to {brief.limit:g} (--limit)", f"{brief.sd:.3g}"
    return [
        "The plan assumes that:",
        f"  the true life at {celsius(brief.use_c)} is {_life(brief.expected_d)} (--expected)",
        f"  life ends when the property {way} {end}, along an exponential curve",
        f"  the activation energy is {brief.ea_kj_mol:g} kJ/mol (--ea), from the ovens down to the use temperature",
        f"  specimens are measured once, and scatter with a standard deviation of {sd} (--scatter)",
        f"  each oven is off its setting with a standard deviation of {brief.aging().oven_sd_k:g} K",
        f"  you have {brief.ovens} ovens (--ovens) and up to {brief.specimens} specimens (--specimens)",
        f"  the material ages in the same way up to {celsius(brief.hottest_c)} (--hottest)",
    ]
