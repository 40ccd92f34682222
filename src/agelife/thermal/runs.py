"""Measure one TGA or DSC run: choose its heating ramp, and find the reaction and the heating rate in that ramp."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from agelife.arrays import Floats, Ints
from agelife.errors import InputError
from agelife.findings import Finding
from agelife.findings import thermal as codes
from agelife.thermal.file_errors import file_named_in_errors
from agelife.thermal.heating_rates import HeatingRate, TimedRamp, declared_heating_rate, measured_heating_rate
from agelife.thermal.options import KineticsOptions, Signal
from agelife.thermal.ramps import MIN_RAMP_ROWS, MIN_RISE_K, heating_ramps, rate_drifts, widest_ramp
from agelife.thermal.reaction import Reaction, find_reaction
from agelife.thermal.results import RunResult
from agelife.thermal.unit_checks import check_temperature_unit
from agelife.translation import _, ngettext

# The most points that are stored of each curve, for the report's figures.
FIGURE_POINTS = 200


@dataclass(frozen=True, kw_only=True)
class Run:
    """The readings of one file. The arrays have one value for each row."""

    file: str
    format: str  # the layout of the file, such as NETZSCH
    kind: Signal
    signal_label: str  # the header of the mass or heat flow column
    time_min: Floats | None  # None if the file has no time column
    temperature_c: Floats
    values: Floats  # the mass or the heat flow, in the file's own unit
    temperature_unit: str = "C"  # the unit in which the file's temperatures were read
    programmed_k_min: tuple[float, ...] = ()  # the heating rates that the file's header names
    notes: tuple[str, ...] = ()  # sentences that say what was read and skipped


@dataclass(frozen=True, kw_only=True)
class MeasuredRun:
    """A run whose reaction and heating rate have been found."""

    result: RunResult  # what is stored and reported
    reaction: Reaction  # the curves at full resolution
    notes: list[str]
    findings: list[Finding]
    drifting_ramp: TimedRamp | None  # the ramp if its heating rate drifts, and None if the rate is steady

    def rates_k_min_up_to(self, temperatures_c: Floats, ea_kj_mol: float) -> Floats:
        """Return the heating rate that FWO and KAS use for the conversion at each of these temperatures.

        For a drifting ramp it is the steady rate that gives the same conversion, which depends on ``ea_kj_mol``.
        """
        if self.drifting_ramp is not None:
            return self.drifting_ramp.equivalent_rates_k_min(temperatures_c, ea_kj_mol)
        return np.full(len(temperatures_c), self.result.rate_k_min)


def measure_run(run: Run, options: KineticsOptions, given_k_min: float | None) -> MeasuredRun:
    """Find the run's reaction and heating rate. ``given_k_min`` is its entry in the option ``rates``, if it has one."""
    with file_named_in_errors(run.file):
        ramp, findings = _choose_ramp(run, options)
        reaction = find_reaction(run.temperature_c[ramp], run.values[ramp], run.kind, options.window_c, options.peak)

    if given_k_min is not None:
        given_k_min = float(given_k_min)  # a study may give it as a whole number
    drifting_ramp = None
    if run.time_min is None:
        heating_rate = declared_heating_rate(run.file, given_k_min, run.programmed_k_min)
    else:
        timed_ramp = TimedRamp(run.time_min[ramp], run.temperature_c[ramp])
        is_drifting = rate_drifts(run.time_min, run.temperature_c, ramp)
        if is_drifting:
            drifting_ramp = timed_ramp
        heating_rate = measured_heating_rate(
            run.file,
            timed_ramp,
            reaction,
            is_drifting=is_drifting,
            given_k_min=given_k_min,
            programmed_k_min=run.programmed_k_min,
        )

    result = _run_result(run, reaction, heating_rate)
    findings += heating_rate.findings
    findings += check_temperature_unit(
        result, run.temperature_unit, float(run.temperature_c[0]), is_given_by_user=bool(options.temperature_unit)
    )
    findings += _check_reaction(run.file, reaction)
    note = _note_on_ramp(run, ramp, reaction, heating_rate.used_k_min, is_drifting=drifting_ramp is not None)
    return MeasuredRun(
        result=result, reaction=reaction, notes=[*run.notes, note], findings=findings, drifting_ramp=drifting_ramp
    )


def _choose_ramp(run: Run, options: KineticsOptions) -> tuple[slice, list[Finding]]:
    """Return the rows of the ramp that the user chose, or else those of the widest ramp.

    The list holds a finding if there are several ramps and the user chose none.
    """
    row_numbers = np.arange(len(run.values), dtype=np.float64)
    ramps = heating_ramps(row_numbers if run.time_min is None else run.time_min, run.temperature_c)
    if not ramps:
        message = _(
            "no steady heating was found over at least {rise_k:g} K and {row_count} rows. Kinetics needs a heating "
            "ramp; if the file holds one, check the columns with --temperature and --time."
        )
        raise InputError(message.format(rise_k=MIN_RISE_K, row_count=MIN_RAMP_ROWS))
    if options.ramp:
        if options.ramp > len(ramps):
            message = _("there is no ramp {number}. Set --ramp to one of these ({ramps}).")
            raise InputError(message.format(number=options.ramp, ramps=_list_ramps(ramps, run.temperature_c)))
        return ramps[options.ramp - 1], []

    ramp = widest_ramp(ramps, run.temperature_c, options.window_c)
    if len(ramps) == 1:
        return ramp, []
    message = ngettext(
        "{file} has {count} heating ramp ({ramps}). Ramp {number} was used.",
        "{file} has {count} heating ramps ({ramps}). Ramp {number} was used.",
        len(ramps),
    ).format(file=run.file, count=len(ramps), ramps=_list_ramps(ramps, run.temperature_c), number=ramps.index(ramp) + 1)
    return ramp, [codes.SEVERAL_RAMPS("info", message, _("Set --ramp to use another."))]


def _list_ramps(ramps: list[slice], temperature_c: Floats) -> str:
    """Return the number and the temperature range of each ramp, as a list for a message."""
    entry = _("{number}: {first_c:.0f} to {last_c:.0f} °C")
    return "; ".join(
        entry.format(number=number, first_c=temperature_c[ramp][0], last_c=temperature_c[ramp][-1])
        for number, ramp in enumerate(ramps, 1)
    )


def _check_reaction(file: str, reaction: Reaction) -> Iterator[Finding]:
    """Yield warnings about other large peaks in the window, and about a reaction that is cut off."""
    if reaction.other_large_peaks_c:
        message = ngettext(
            "{file} has its largest peak at {peak_c:.0f} °C, and another large one at {others_c} °C.",
            "{file} has its largest peak at {peak_c:.0f} °C, and other large ones at {others_c} °C.",
            len(reaction.other_large_peaks_c),
        )
        others_c = ", ".join(f"{peak_c:.0f}" for peak_c in reaction.other_large_peaks_c)
        advice = _("Check that the same reaction was taken in every run, and set --window to choose it.")
        yield codes.SEVERAL_PEAKS(
            "warning", message.format(file=file, peak_c=reaction.peak_c, others_c=others_c), advice
        )
    if not reaction.is_complete:
        message = _(
            "In {file} the signal does not level off at both ends of the reaction, {start_c:.0f} and {end_c:.0f} °C, "
            "so its conversions are uncertain."
        ).format(file=file, start_c=reaction.start_c, end_c=reaction.end_c)
        advice = _("Run the ramp well past the peak. Where peaks overlap, prefer Kissinger's value to FWO and KAS.")
        yield codes.INCOMPLETE_REACTION("warning", message, advice)


def _run_result(run: Run, reaction: Reaction, heating_rate: HeatingRate) -> RunResult:
    """Return what is stored of a run, with its curves thinned out for the figures."""
    points = _figure_points(reaction.conversion)
    return RunResult(
        file=run.file,
        format=run.format,
        rate_k_min=heating_rate.used_k_min,
        measured_rate_k_min=heating_rate.measured_k_min,
        declared_rate_k_min=heating_rate.declared_k_min,
        peak_c=reaction.peak_c,
        kind=run.kind,
        direction=reaction.direction,
        start_c=reaction.start_c,
        end_c=reaction.end_c,
        signal_label=run.signal_label,
        temperature_c=_to_six_digits(reaction.temperature_c[points]),
        signal=_to_six_digits(reaction.signal[points]),
        rate=_to_six_digits(reaction.rate_per_k[points]),
        conversion=_to_six_digits(reaction.conversion[points]),
    )


def _figure_points(conversion: Floats) -> Ints:
    """Return the indices of the points to draw. Half are spread over the ramp, and half where the reaction is fast."""
    share_of_ramp = np.linspace(0, 1, len(conversion))
    position = (share_of_ramp + np.sort(conversion)) / 2
    return np.unique(np.searchsorted(position, np.linspace(position[0], position[-1], FIGURE_POINTS)))


def _to_six_digits(values: Floats) -> list[float]:
    """Round the values to six significant digits, which is enough for a figure."""
    return [float(f"{value:.6g}") for value in values]


def _note_on_ramp(run: Run, ramp: slice, reaction: Reaction, rate_k_min: float, *, is_drifting: bool) -> str:
    """Return the note that says which rows of the run were used, and what was found in them.

    ``ramp`` selects those rows. ``is_drifting`` says that the ramp is too bent to have one heating rate.
    """
    ramp_c = run.temperature_c[ramp]
    rows_used = ngettext(
        "{file}: used {used_count} of {count} row, the ramp from {first_c:.0f} to {last_c:.0f} °C at {rate:.3g} K/min.",
        "{file}: used {used_count} of {count} rows, the ramp from {first_c:.0f} to {last_c:.0f} °C "
        "at {rate:.3g} K/min.",
        len(run.values),
    ).format(
        file=run.file,
        used_count=len(ramp_c),
        count=len(run.values),
        first_c=ramp_c[0],
        last_c=ramp_c[-1],
        rate=rate_k_min,
    )
    peak_sentences = {
        ("tga", "up"): _("At {peak_c:.1f} °C the mass goes up."),
        ("tga", "down"): _("At {peak_c:.1f} °C the mass goes down."),
        ("dsc", "up"): _("At {peak_c:.1f} °C the peak points up."),
        ("dsc", "down"): _("At {peak_c:.1f} °C the peak points down."),
    }
    extent = _("Conversion is counted from {start_c:.0f} to {end_c:.0f} °C.")
    sentences = [
        rows_used,
        peak_sentences[run.kind, reaction.direction].format(peak_c=reaction.peak_c),
        extent.format(start_c=reaction.start_c, end_c=reaction.end_c),
    ]
    if is_drifting:
        sentences.append(_("The heating rate drifts, so the rate given here is that at the peak."))
    return " ".join(sentences)
