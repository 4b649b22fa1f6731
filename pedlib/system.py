"""The model: units, losses and the system, with the paper's equations 1 to 8."""

import dataclasses
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from operator import attrgetter
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pedlib.errors import LARGEST_VALUE, InputError, located, real
from pedlib.tables import Table, Tabular, brief

Floats = NDArray[np.float64]
Span = tuple[float, float]

COST_TERMS = ("const", "linear", "quad", "cubic")
RAMP_TERMS = ("p_prev", "ramp_up", "ramp_down")


def _frozen(values: ArrayLike, dtype: type = float) -> NDArray[Any]:
    array: NDArray[Any] = np.array(values, dtype=dtype)
    array.setflags(write=False)
    return array


def _clean_zones(zones: Any) -> tuple[Span, ...]:
    """Sort zones and join those that overlap. One of no width is padding, and is dropped."""
    try:
        pairs = [(low, high) for low, high in (() if zones is None else zones)]
    except (TypeError, ValueError):
        raise InputError(f"zones must be pairs such as [(30, 40)], not {zones!r}.") from None
    joined: list[Span] = []
    for low, high in sorted((real("a zone's edge", a), real("a zone's edge", b)) for a, b in pairs):
        if low > high:
            raise InputError(f"zone {brief(low)}-{brief(high)} runs backwards. Swap its edges.")
        if joined and low < joined[-1][1]:
            joined[-1] = (joined[-1][0], max(high, joined[-1][1]))
        elif low < high:
            joined.append((low, high))
    return tuple(joined)


def allowed_regions(low: float, high: float, zones: Sequence[Span]) -> tuple[Span, ...]:
    """Return what the zones leave of `low` to `high` (equation 7). A zone's edges are allowed."""
    starts = [low, *(max(low, zone[1]) for zone in zones)]
    ends = [*(min(high, zone[0]) for zone in zones), high]
    return tuple((a, b) for a, b in zip(starts, ends, strict=True) if a <= b)


@dataclass(frozen=True)
class Unit:
    """One generator. Powers are in MW and costs in $/h.

    Its cost at output P is ``const + linear P + quad P² + cubic P³`` plus
    ``|valve_amp sin(valve_freq (pmin − P))|``. It may not run strictly inside any of `zones`,
    given as (low, high) pairs. It gives at most `reserve_max` of reserve, and none if it has
    zones. With `p_prev`, its output stays within ``p_prev − ramp_down`` and ``p_prev + ramp_up``.
    None means no limit. A unit without a `name` gets its position in the system.
    """

    pmin: float
    pmax: float
    const: float = 0.0
    linear: float = 0.0
    quad: float = 0.0
    cubic: float = 0.0
    valve_amp: float = 0.0
    valve_freq: float = 0.0
    zones: Sequence[Span] = ()
    reserve_max: float | None = None
    p_prev: float | None = None
    ramp_up: float | None = None
    ramp_down: float | None = None
    name: str = ""

    def __post_init__(self) -> None:
        values = vars(self)
        values["name"] = str(self.name)
        with located(self.name and f"Unit {self.name}"):
            for key in ("pmin", "pmax", *COST_TERMS, "valve_amp", "valve_freq"):
                values[key] = real(key, values[key])
            for key in ("reserve_max", "ramp_up", "ramp_down"):
                unlimited = values[key] is None or values[key] == math.inf
                values[key] = None if unlimited else real(key, values[key], least=0)
            if self.p_prev is not None:
                values["p_prev"] = real("p_prev", self.p_prev)
            values["zones"] = _clean_zones(self.zones)
            self._check_range()

    def _check_range(self) -> None:
        if self.pmin > self.pmax:
            raise InputError(
                f"pmin, {brief(self.pmin)} MW, is above pmax, {brief(self.pmax)} MW. "
                "Are they swapped?"
            )
        if not allowed_regions(self.pmin, self.pmax, self.zones):
            raise InputError(
                f"its zones leave no output between pmin, {brief(self.pmin)} MW, "
                f"and pmax, {brief(self.pmax)} MW."
            )

    @property
    def ramp_window(self) -> Span:
        """The outputs that the ramp limits alone allow; infinite where there is no limit."""
        if self.p_prev is None:
            return -math.inf, math.inf
        # Rounded, so that 0.7 + 0.1 reaches a limit of 0.8.
        return (
            -math.inf if self.ramp_down is None else round(self.p_prev - self.ramp_down, 10),
            math.inf if self.ramp_up is None else round(self.p_prev + self.ramp_up, 10),
        )

    @cached_property
    def regions(self) -> tuple[Span, ...]:
        """The stretches of output that limits, ramps and zones allow together."""
        low, high = self.ramp_window
        return allowed_regions(max(low, self.pmin), min(high, self.pmax), self.zones)


@dataclass(frozen=True, eq=False)
class Loss:
    """Kron's formula: the loss at outputs P is ``PᵀBP + B0·P + B00``, with P and the loss in MW."""

    b: Floats
    b0: Floats
    b00: float

    def __init__(self, b: ArrayLike, b0: ArrayLike | None = None, b00: float = 0.0) -> None:
        try:
            matrix = _frozen(b)
            vector = _frozen(np.zeros(matrix.shape[:1]) if b0 is None else b0)
        except (TypeError, ValueError):
            raise InputError("The loss coefficients must be numbers in equal rows.") from None
        if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
            raise InputError(f"The loss matrix B must be square; its shape is {matrix.shape}.")
        if vector.shape != matrix.shape[:1]:
            raise InputError(f"The loss row B0 needs {len(matrix)} values, not {vector.size}.")
        for name, array in (("B", matrix), ("B0", vector)):
            for at in np.argwhere(~(np.abs(array) <= LARGEST_VALUE))[:1]:
                real(f"Loss coefficient {name}{(at + 1).tolist()}", array[tuple(at)])
        vars(self).update(b=matrix, b0=vector, b00=real("Loss coefficient B00", b00))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Loss) and all(
            np.array_equal(mine, vars(other)[key]) for key, mine in vars(self).items()
        )

    def __hash__(self) -> int:
        return hash((self.b.shape, self.b00))


def _column(name: str) -> cached_property[Floats]:
    def gather(system: "System") -> Floats:
        return _frozen(list(map(attrgetter(name), system.units)))

    gather.__doc__ = f"Each unit's `{name}`."
    return cached_property(gather)


@dataclass(frozen=True, repr=False)
class System(Tabular):
    """Units, the `demand` they must meet and the spinning `reserve` they must keep, both in MW.

    `loss` is a `Loss`, or its matrix B alone. A system is immutable: `replace` makes a changed
    copy. Each numeric field of the units is also an array here, as in ``system.pmax``.
    """

    units: Sequence[Unit]
    demand: float
    reserve: float = 0.0
    loss: Loss | None = None
    title: str = field(default="", compare=False)
    source: str = field(default="", compare=False)
    provenance: str = field(default="", compare=False)

    pmin = _column("pmin")
    pmax = _column("pmax")
    const = _column("const")
    linear = _column("linear")
    quad = _column("quad")
    cubic = _column("cubic")
    valve_amp = _column("valve_amp")
    valve_freq = _column("valve_freq")

    def __post_init__(self) -> None:
        units = tuple(self.units) if isinstance(self.units, Iterable) else ()
        if not units or not all(isinstance(unit, Unit) for unit in units):
            raise InputError("units must be a list of at least one pedlib.Unit.")
        loss: Any = self.loss
        if loss is not None and not isinstance(loss, Loss):
            loss = Loss(loss)
        if loss is not None and len(loss.b) != len(units):
            size = len(loss.b)
            raise InputError(f"The loss matrix is {size} by {size}, for {len(units)} units.")
        vars(self).update(
            units=units,
            demand=real("demand", self.demand, least=0),
            reserve=real("reserve", 0 if self.reserve is None else self.reserve, least=0),
            loss=loss,
        )

    def replace(self, **changes: Any) -> "System":
        """Return a copy with some fields changed, as in ``system.replace(demand=2400)``."""
        return dataclasses.replace(self, **changes)

    def without(self, *, zones: bool = False, ramps: bool = False) -> "System":
        """Return a copy with no zones or no ramp limits. Each unit's reserve stays as it was."""
        units = list(self.units)
        if zones:
            free = {"zones": (), "reserve_max": 0.0}
            units = [dataclasses.replace(u, **free) if u.zones else u for u in units]  # type: ignore[arg-type]
        if ramps:
            units = [dataclasses.replace(u, p_prev=None) for u in units]
        return self.replace(units=units)

    @cached_property
    def names(self) -> tuple[str, ...]:
        """Each unit's name, or its position from 1 if it has none."""
        return tuple(unit.name or str(k) for k, unit in enumerate(self.units, 1))

    @cached_property
    def reserve_max(self) -> Floats:
        """Each unit's `reserve_max`; infinite where it has no cap."""
        return _frozen([math.inf if u.reserve_max is None else u.reserve_max for u in self.units])

    @cached_property
    def has_zones(self) -> NDArray[np.bool_]:
        """Which units have prohibited zones: the paper's set ω."""
        return _frozen([bool(unit.zones) for unit in self.units], bool)

    @cached_property
    def ramp_windows(self) -> Floats:
        """Each unit's `ramp_window`, one to a row."""
        return _frozen([unit.ramp_window for unit in self.units])

    @cached_property
    def zones(self) -> tuple[NDArray[np.intp], Floats, Floats]:
        """Every zone of the system, as three arrays: its unit's index, low edge and high edge."""
        owners = [k for k, unit in enumerate(self.units) for _ in unit.zones]
        edges = _frozen([zone for unit in self.units for zone in unit.zones]).reshape(-1, 2)
        return _frozen(owners, np.intp), edges[:, 0], edges[:, 1]

    @property
    def subspaces(self) -> int:
        """The number of convex pieces into which the zones cut the search (equation 8)."""
        return math.prod(len(unit.regions) for unit in self.units)

    def unit_costs(self, power: Floats) -> Floats:
        """Return each unit's cost in $/h (equation 1, with cubic and valve-point terms).

        Like the methods below, this takes one dispatch or an array with one dispatch to a row.
        """
        smooth = self.const + power * (self.linear + power * (self.quad + power * self.cubic))
        return smooth + np.abs(self.valve_amp * np.sin(self.valve_freq * (self.pmin - power)))

    def transmission_loss(self, power: Floats) -> Any:
        """Return the loss in MW."""
        if self.loss is None:
            return np.zeros(power.shape[:-1])
        # Sums, not matrix products: BLAS rounds differently on each processor, and a stochastic
        # search amplifies the last bit.
        pull = (self.loss.b * power[..., None, :]).sum(axis=-1) + self.loss.b0
        return (pull * power).sum(axis=-1) + self.loss.b00

    def delivery_factors(self, power: Floats) -> Floats:
        """Return the share of each unit's next MW that reaches the load."""
        if self.loss is None:
            return np.ones_like(power)
        return 1 - power @ (self.loss.b + self.loss.b.T) - self.loss.b0

    def imbalance(self, power: Floats) -> Any:
        """Return output less demand and loss, in MW (equation 2)."""
        return power.sum(axis=-1) - self.demand - self.transmission_loss(power)

    def unit_reserves(self, power: Floats) -> Floats:
        """Return each unit's reserve in MW (equations 5 and 6). Above pmax it has none."""
        headroom = np.minimum(np.maximum(self.pmax - power, 0.0), self.reserve_max)
        return np.where(self.has_zones, 0.0, headroom)

    def zone_depths(self, power: Floats) -> Floats:
        """Return how far each unit is inside a zone, in MW; 0 if it is in none (equation 7)."""
        owner, low, high = self.zones
        output = power[..., owner]
        depths = np.zeros(power.shape)
        np.maximum.at(depths.T, owner, np.minimum(output - low, high - output).T)
        return depths

    def table(self) -> Table:
        """Return the units' data, leaving out columns that no unit uses."""
        columns = {"Unit": list(self.names)}
        for key in (f.name for f in dataclasses.fields(Unit) if f.name != "name"):
            values = [getattr(unit, key) for unit in self.units]
            if key == "zones" and any(values):
                columns[key] = [format_spans(zones) for zones in values]
            elif key in ("pmin", "pmax") or any(values):
                columns[key] = _aligned(values)
        needs = f"Demand {brief(self.demand)} MW, reserve {brief(self.reserve)} MW"
        notes = [f"{needs}, {'with' if self.loss else 'no'} losses."]
        notes += [f"Source: {self.source}"] if self.source else []
        notes += [f"Provenance: {self.provenance}"] if self.provenance else []
        return Table(list(columns), list(zip(*columns.values(), strict=True)), self.title, notes)


def format_spans(spans: Iterable[Span]) -> str:
    """Write zones or regions as ``185–225; 305–335``."""
    return "; ".join(f"{brief(low)}–{brief(high)}" for low, high in spans)


def _aligned(values: Sequence[float | None]) -> list[str]:
    """Format a column with as many decimals as its longest entry needs."""
    decimals = max(len(f"{v:.12f}".rstrip("0").split(".")[1]) for v in values if v is not None)
    return ["" if value is None else f"{value:.{decimals}f}" for value in values]
