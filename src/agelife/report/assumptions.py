"""What an answer rests on but cannot check, in a few plain lines. Each names the flag that changes it."""

from agelife import wording
from agelife.report.design_formula import stated_energy_sentence
from agelife.report.lives import Life
from agelife.report.results import Fit, Results
from agelife.translation import _, ngettext


def _span(values: list[float]) -> str:
    """Write some numbers as one, such as "63", or as their range, such as "55 to 63"."""
    lowest, highest = wording.number(min(values), 3), wording.number(max(values), 3)
    if lowest == highest:
        return lowest
    return _("{lowest} to {highest}").format(lowest=lowest, highest=highest)


def _is_extrapolated(life: Life) -> bool:
    """Return whether a life assumes an energy below its anchor, or is a lower bound that is its own anchor."""
    is_cut_short = life.row.design_ea_basis == "lower_bound"
    return life.is_below_anchor or (is_cut_short and life.row.temperature_c < life.scope.aged_c)


def _energy_line(results: Results, lives: list[Life], fit: Fit) -> str:
    """Say which activation energy is assumed below the temperatures at which specimens have aged."""
    if not any(life.has_design for life in lives):
        return _("The fitted rate law holds below the ovens. The default method does not assume that (--method).")
    rows = [life.row for life in lives if _is_extrapolated(life)]
    if not rows:
        return _("Specimens have aged down to the use temperature, so no energy below it is assumed (--design-ea).")
    if all(life.verdict == "fails" for life in lives):
        return _("Aging below the ovens is no slower than fitted. --design-ea changes the design life, and not this.")

    stated = stated_energy_sentence(results.study, fit.name)
    uncut_rows = [row for row in rows if row.design_ea_basis != "lower_bound"]
    if not uncut_rows:
        line = _(
            "The fitted activation energy holds below the ovens, within its confidence bounds. The design life is the "
            "lower bound, since the design energy would give a longer one (--design-ea)."
        )
        return wording.sentences(line, stated)
    pattern = _("Below {temperature} °C the activation energy is at least {energy} kJ/mol (--design-ea).")
    line = pattern.format(
        temperature=_span([row.design_anchor_c for row in uncut_rows if row.design_anchor_c is not None]),
        energy=_span([row.design_ea_kj_mol for row in uncut_rows if row.design_ea_kj_mol is not None]),
    )
    return wording.sentences(line, stated or _("That is a cautious rule, and was not measured."))


def _oven_line(results: Results, fits: list[Fit]) -> str:
    """Say how accurate the ovens are taken to be. The method auto raises that error if the ovens' rates scatter."""
    errors_k = [fit.row.get("oven_sd_k") or results.study.method_named(fit.name).effective_oven_sd_k for fit in fits]
    if max(errors_k) == 0:
        return _("Each oven was exactly at its stated temperature (--oven-sd-k).")
    pattern = _("Each oven was at its stated temperature, with a standard deviation of {error} K (--oven-sd-k).")
    return pattern.format(error=_span([round(error_k, 2) for error_k in errors_k]))


def _batch_lines(results: Results, fits: list[Fit]) -> list[str]:
    """Say which specimens are taken to be of one batch, and whether compared materials shared their ovens."""
    study = results.study
    lines = [_("The specimens are of one batch, and the parts are like them. --by keeps several batches apart.")]
    if study.natural and study.natural.same_batch and any(fit.oven_only for fit in fits):
        lines.append(_("The real-time specimens are of that batch too, as the user stated (--same-batch)."))
    if study.control and study.control.shared_ovens:
        lines.append(_("The materials were aged together, in the same ovens, as the user stated (--shared-ovens)."))
    elif study.control:
        lines.append(_("The materials were aged in separate runs. If they were aged together, give --shared-ovens."))
    return lines


def _columns_line(results: Results) -> str:
    """Say which columns of the oven table are taken not to matter."""
    unused = results.caches["tidy"]["account"]["unused_columns"]
    if not unused:
        return _("Nothing but temperature and time differs between the specimens. Every column was used.")
    pattern = ngettext(
        "The column {columns} does not matter, and was not used. --by splits the table by a column.",
        "The columns {columns} do not matter, and were not used. --by splits the table by a column.",
        len(unused),
    )
    return pattern.format(columns=wording.listed(_("“{name}”").format(name=name) for name in unused))


def assumptions_of(results: Results, lives: list[Life]) -> list[str]:
    """Return what an answer assumes. ``lives`` are those that it gives: one, or that of each material in a ranking.

    The list is empty if no life can be trusted, or if there is neither a design life nor a verdict.
    """
    lives = [life for life in lives if life.is_trusted and (life.has_design or life.verdict)]
    if not lives:
        return []
    fits = [results.series_by_name[life.series].fits[0] for life in lives]
    return [
        _energy_line(results, lives, fits[0]),
        _oven_line(results, fits),
        *_batch_lines(results, fits),
        _columns_line(results),
    ]
