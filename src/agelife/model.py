"""The model that ``agelife.fit`` returns, and the questions that a user can put to it."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from agelife.arrays import Floats
from agelife.errors import InputError
from agelife.findings import Finding
from agelife.prediction.answers import Life, ThermalIndex
from agelife.prediction.fitted_model import FittedModel
from agelife.prediction.lives import life_at
from agelife.prediction.questions import Duty
from agelife.prediction.shares import failed_share_at
from agelife.prediction.thermal_index import thermal_index_of
from agelife.series import Series
from agelife.translation import _

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Model:
    """How one property of one material ages. ``agelife.fit`` makes it.

    Every method ends in the same model: property = curve(ξ), where ξ = ∫ a(T) dt is the equivalent age at a reference
    temperature, and the shift factor a(T) says how many times faster the material ages at the temperature T.

    Attributes
    ----------
    method : str
        The method that was fitted.
    ea_kj_mol : float
        The activation energy, in kJ/mol.
    parameters : dict
        The fitted values, by name.
    statistics : dict
        The statistics of the fit, by name.
    findings : list of Finding
        What bears on how far the lives can be trusted.

    Examples
    --------
    >>> model = agelife.fit(agelife.read_table("config/template/example.csv"))
    >>> life = model.life(25, retention=0.7)
    >>> round(life.design_days / 365.25, 1)
    4.0
    """

    def __init__(
        self, fitted: FittedModel, series: Series, in_table_units: "Callable[[], Model] | None" = None
    ) -> None:
        """Wrap the result of a method, with the readings that it was fitted to.

        If the reader turned those into shares unasked, ``in_table_units`` fits the readings as the table has them.
        """
        self._in_table_units = in_table_units
        self._fitted = fitted
        self._series = series
        # A two-stage method draws a line for each limit. This is the one that gave the last life.
        self._last_used = fitted
        self._life_findings: list[Finding] = []

    def __repr__(self) -> str:
        """Name the method and the series."""
        return f"<agelife model: method {self.method!r}, series {self._series.name!r}>"

    def _answering(self, limit: float | None) -> "Model":
        """Return the model that a ``limit`` in the table's units applies to. Without a limit it is this one."""
        if limit is None or not self._series.is_share_unasked:
            return self
        if self._in_table_units is None:
            raise InputError(
                _(
                    "These readings are shares of their own starts, so a limit in the table's units has no meaning. "
                    'Give a retention, or read the table with unaged="pooled".'
                )
            )
        return self._in_table_units()

    @property
    def method(self) -> str:
        """The name of the method. It ends in ``_updated`` if real-time readings have entered the fit.

        Examples
        --------
        >>> agelife.fit(agelife.read_table("config/template/example.csv")).method
        'auto'
        """
        return self._fitted.method

    @property
    def ea_kj_mol(self) -> float:
        """The activation energy on the time axis at the coolest oven, in kJ/mol.

        The methods ``endpoint`` and ``superposition`` draw an Arrhenius line for each limit. For them it is the energy
        of the line that gave the last life.

        Examples
        --------
        >>> model = agelife.fit(agelife.read_table("config/template/example.csv"))
        >>> round(model.ea_kj_mol)
        90
        """
        return self._last_used.ea_kj_mol

    @property
    def parameters(self) -> dict[str, float]:
        """The fitted values of the curve and of the rate law, by name.

        ``start`` and ``end`` are in the table's units, ``log_tau`` is ln(τ / 1 day), and ``ea_kj_mol`` is in kJ/mol.
        ``ea_step0`` of the method ``auto`` is what the energy gains above the first bend of the line, or else 0.
        docs/methods.md has the equations. Like ``ea_kj_mol``, they belong to the line that gave the last life.

        Examples
        --------
        >>> model = agelife.fit(agelife.read_table("config/template/example.csv"), "global")
        >>> list(model.parameters)
        ['start', 'log_tau', 'shape', 'end', 'log_a0', 'ea_kj_mol']
        """
        return self._last_used.parameters

    @property
    def statistics(self) -> dict[str, float | str]:
        """The statistics of the fit, by name. Each method has its own, as in the columns of rate_models.csv.

        ``sigma``, for example, is the standard deviation of one specimen about the curve, in the table's units.

        Examples
        --------
        >>> model = agelife.fit(agelife.read_table("config/template/example.csv"), "global")
        >>> model.statistics["errors"]
        'normal'
        """
        return self._fitted.statistics

    @property
    def findings(self) -> list[Finding]:
        """The findings about the readings, about the fit, and about each life that has been asked for so far.

        Examples
        --------
        >>> model = agelife.fit(agelife.read_table("config/template/example.csv"))
        >>> life = model.life(25, retention=0.7)
        >>> [finding.code for finding in model.findings]
        ['far_extrapolation']
        """
        without_repeats = dict.fromkeys([*self._fitted.notes, *self._life_findings])
        return [*self._fitted.check_series(), *without_repeats]

    def life(
        self,
        temperature_c: float,
        *,
        limit: float | None = None,
        retention: float | None = None,
        surviving: float | None = None,
    ) -> Life:
        """Return the time until the property reaches its end of life, at a constant temperature.

        Parameters
        ----------
        temperature_c : float
            The use temperature, in °C.
        limit : float, optional
            The end of life, in the table's units.
        retention : float, optional
            The end of life as a share of the unaged value, such as 0.7. Give either ``limit`` or ``retention``.
            Failure times need neither.
        surviving : float, optional
            The share of the parts that must still be good, such as 0.99. By default the life is that of the mean
            specimen, or the median of failure times.

        Returns
        -------
        Life
            The best estimate, the lower bound and the design life, in days.

        Raises
        ------
        InputError
            If the end of life does not suit the readings, or the test cannot give the life of a share of the parts.

        Examples
        --------
        >>> model = agelife.fit(agelife.read_table("config/template/example.csv"))
        >>> life = model.life(25, retention=0.7)
        >>> round(life.days / 365.25)
        20
        """
        answering = self._answering(limit)
        life = life_at(answering._fitted, temperature_c, limit, retention, surviving)
        if answering is not self:
            pooled = [finding for finding in answering._series.findings if finding not in self._series.findings]
            life = replace(life, findings=(*life.findings, *pooled))
        _end, self._last_used = answering._fitted.resolve(limit, retention)
        self._life_findings = list(dict.fromkeys([*self._life_findings, *self._last_used.notes, *life.findings]))
        return life

    def predict(self, temperature_c: float, days: float | Sequence[float] | Floats) -> Floats:
        """Return the property of the mean specimen after some time at a constant temperature.

        Parameters
        ----------
        temperature_c : float
            The temperature, in °C.
        days : float or sequence of float
            The aging times, in days.

        Returns
        -------
        numpy.ndarray
            One value for each time, in the table's units. For failure times it is the share of units that have failed.
            If the reader has divided each specimen or oven by its own start, it is such a share. To keep the table's
            units there, read it with ``unaged="pooled"``.

        Examples
        --------
        >>> model = agelife.fit(agelife.read_table("config/template/example.csv"))
        >>> model.predict(25, days=[365, 3650]).round().tolist()
        [440.0, 369.0]
        """
        time_d = _checked_days(days)
        duty = Duty.constant([temperature_c])
        values = self._fitted.value(self._fitted.vector, duty.temperature_c[0], time_d.ravel())
        return values.reshape(time_d.shape)

    def failed_share(
        self,
        temperature_c: float,
        days: float | Sequence[float] | Floats,
        *,
        limit: float | None = None,
        retention: float | None = None,
    ) -> Floats:
        """Return the share of the parts that are past the end of life, or have failed, after some time.

        Parameters
        ----------
        temperature_c : float
            The use temperature, in °C.
        days : float or sequence of float
            The ages of the parts, in days.
        limit : float, optional
            The end of life, in the table's units.
        retention : float, optional
            The end of life as a share of the unaged value, such as 0.7. Give either ``limit`` or ``retention``.
            Failure times need neither.

        Returns
        -------
        numpy.ndarray
            One share for each age, from 0 to 1.

        Raises
        ------
        InputError
            If the test does not show the scatter between specimens, or the method does not estimate it.

        Examples
        --------
        Half of the parts have failed when the mean specimen reaches the limit.

        >>> model = agelife.fit(agelife.read_table("config/template/example.csv"))
        >>> life = model.life(25, retention=0.7)
        >>> model.failed_share(25, days=life.days, retention=0.7).round(2).tolist()
        [0.5]
        """
        end, answering = self._answering(limit)._fitted.resolve(limit, retention)
        return failed_share_at(answering, Duty.constant([temperature_c]), end, _checked_days(days))

    def thermal_index(
        self, *, limit: float | None = None, retention: float | None = None, hours: float = 20_000
    ) -> ThermalIndex:
        """Return the temperature at which the life is a given number of hours.

        Parameters
        ----------
        limit : float, optional
            The end of life, in the table's units.
        retention : float, optional
            The end of life as a share of the unaged value, such as 0.7. Give either ``limit`` or ``retention``.
            Failure times need neither.
        hours : float, default 20000
            The life, in hours.

        Returns
        -------
        ThermalIndex
            The index and its 95 % interval in °C, and the halving interval in K.

        Examples
        --------
        >>> model = agelife.fit(agelife.read_table("config/template/example.csv"))
        >>> index = model.thermal_index(retention=0.7, hours=20_000)
        >>> round(24 * model.life(index.ti_c, retention=0.7).days)
        20000
        """
        return thermal_index_of(self._answering(limit)._fitted, limit, retention, hours)

    def plot(
        self,
        temperature_c: float | None = None,
        *,
        limit: float | None = None,
        retention: float | None = None,
        surviving: float | None = None,
    ) -> "Figure":
        """Return a matplotlib figure of the fit, or of the prediction at a use temperature.

        With no temperature it shows the readings with the fitted curves, and beside them the Arrhenius plot. For
        failure times it shows the probability plot and the Arrhenius plot. With a temperature it shows the predicted
        curve with its 95 % band, the limit and the design life. A series with no trend shows only its readings.

        Parameters
        ----------
        temperature_c : float, optional
            The use temperature, in °C.
        limit : float, optional
            The end of life, in the table's units.
        retention : float, optional
            The end of life as a share of the unaged value, such as 0.7. Give at most one of ``limit`` and
            ``retention``. Failure times need neither.
        surviving : float, optional
            The share of the parts that must still be good at the design life, such as 0.99.

        Returns
        -------
        matplotlib.figure.Figure
            A notebook shows it, and ``figure.savefig("fit.png", dpi=300)`` writes it to a file.

        Raises
        ------
        InputError
            If the end of life does not suit the readings, or the test cannot give the life of a share of the parts.

        Warns
        -----
        UserWarning
            If no installed font has some characters of the labels. The warning says how to get one.

        Examples
        --------
        >>> model = agelife.fit(agelife.read_table("config/template/example.csv"))
        >>> [axes.get_xlabel() for axes in model.plot().axes]
        ['Aging time (days)', 'Temperature (°C, spaced as 1/T)']
        >>> figure = model.plot(25, retention=0.7)
        >>> figure.axes[0].get_xlabel()
        'Time in service (years)'
        """
        answering = self._answering(limit)
        if answering is not self:
            return answering.plot(temperature_c, limit=limit, retention=retention, surviving=surviving)

        # matplotlib takes longer to import than a fit takes, so it is loaded only for a figure.
        from agelife.figures.export import standalone_figure
        from agelife.figures.fonts import missing_font_message
        from agelife.figures.model_plot import fit_panels, prediction_panels

        has_end_of_life = self._series.holds_failures or (limit, retention) != (None, None)
        end_value = None
        # A life in the table's units may have come from a fit to other readings than this model's.
        fitted = self._fitted if self._in_table_units else self._last_used
        if has_end_of_life:
            end, fitted = self._fitted.resolve(limit, retention)
            end_value = end.value

        if temperature_c is None:
            panels = fit_panels(self._series, fitted, end_value)
        elif has_end_of_life or surviving is not None:
            life = life_at(self._fitted, temperature_c, limit, retention, surviving)
            panels = prediction_panels(self._series, fitted, temperature_c, life)
        else:
            panels = prediction_panels(self._series, fitted, temperature_c, life=None)

        figure = standalone_figure(panels)
        if figure.characters_without_font:
            warnings.warn(missing_font_message(figure.characters_without_font), stacklevel=2)
        return figure


def _checked_days(days: float | Sequence[float] | Floats) -> Floats:
    """Return one time or several as an array of days, and refuse any that is negative or not a number."""
    time_d = np.atleast_1d(np.asarray(days, dtype=float))
    if not (time_d >= 0).all():
        raise InputError(_("days must be numbers that are not negative."))
    return time_d
