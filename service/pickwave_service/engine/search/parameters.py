"""The search's tuning, in groups.

Effort is the kernels' count of work, in rough nanoseconds. A temperature is a multiple of the
annealer's base temperature. A share is a fraction from 0 to 1. Kernels read these when they are
compiled, so they are constants and not options.
"""

from typing import NamedTuple

ITERATION_EFFORT = 8_000_000
"""The effort of one iteration, between two checks of the budget: about 10 ms."""
PROVISIONAL_SHARE = 0.05
"""In a re-plan, changing a provisional batch counts as this much of a change."""
HANDOVER_SHARE = 0.75
"""A batch with a tour that goes to another picker counts as this much of its change."""


class Cycles(NamedTuple):
    """How a stage's time is cut into cycles, each of which cools the best plan once."""

    first_share: float = 0.004
    """Of the stage."""
    growth: float = 2.0
    """A cycle lasts this many times as long as all before it, so that good plans come early."""
    large_growth: float = 4.0
    """The same for a large wave, which gains most from one long cycle."""
    effort_per_order_cubed: int = 10_000
    """Caps a cycle, since more cycles do better than longer ones on a small wave."""
    least_effort_cap: int = 20_000_000
    reheats: tuple[float, ...] = (1.0, 3.0, 1.0, 10.0)
    """The temperatures at which capped cycles start in turn, to leave deep local optima."""
    payoff_cycles: int = 6
    """After this many capped cycles, a row of the payoff table leaves its time to the goal."""


class Cooling(NamedTuple):
    """The temperature schedule of one cycle, which is geometric."""

    walking_share: float = 0.1
    """The base temperature, as a share of what one order's walking adds to the loss."""
    time_factor: float = 1.5
    """Time counts this much more in that, since a whole trip waits for its last tour."""
    least_walking_share: float = 0.02
    """Of the whole loss: what walking is taken to add where it is nearly free."""
    range: float = 7.0
    """A cycle ends at the base temperature divided by this."""
    large_warmth: float = 2.7
    """Multiplies a large wave's temperatures, as far as cost counts in its loss."""
    descent_from: float = 0.97
    """From this share of a cycle on, only improvements are accepted."""
    most_trip_reheat: float = 20.0
    """A large wave's trips change only at up to this temperature."""
    effort_per_reheat: int = 600_000
    """For each order: the effort that it takes to cool from one more base temperature."""


class Populations(NamedTuple):
    """Several plans cooled side by side, in every other cycle that has the time."""

    least_orders: int = 24
    cycles: int = 3
    """Their effort, in capped cycles."""
    size: int = 16
    rounds: int = 24
    replaced: int = 3
    """After each round, copies of this many of the best plans replace the worst."""
    first_temperature: float = 15.0
    last_temperature: float = 0.4


class TieBreaking(NamedTuple):
    """Under a single objective, the end of a cycle improves the other at no loss in the first."""

    share: float = 0.12
    """Of the cycle."""
    effort_per_order_squared: int = 60_000
    """One cap on its effort. The other is linear in the orders."""
    effort_per_order: int = 100_000
    base_effort: int = 40 * ITERATION_EFFORT
    penalty_factor: float = 1e7
    """A relative loss in the held objective counts this many times a gain in the other."""


class FleetChoice(NamedTuple):
    """Before a cycle, other sets of trucks are tried, each by a short descent."""

    share: float = 0.25
    """Of the cycle."""
    effort_per_batch: int = 150_000
    runner_up_chance: float = 0.6
    """A cycle that must leave the best fleet takes each next best with this probability."""


class SurrogateUse(NamedTuple):
    """Estimated tour lengths, which stand in for exact ones where those are slow."""

    alone_from_orders: int = 150
    """From this size, a cycle begins on the surrogate alone."""
    remeasurings: tuple[float, ...] = (0.25, 0.5, 0.7)
    """Shares of the cycle at which all tours are measured, since the search exploits errors.
    From the last on, tours are exact."""
    exact_effort_ratio: float = 0.7
    """The allowed error adapts until exact tours take this multiple of the surrogate's effort."""
    error_step: float = 2e-7
    """Its relative change for each unit of effort off that ratio."""


class Screening(NamedTuple):
    """Which exchanges of orders are timed in full after an estimate."""

    pass_shares: tuple[float, float] = (0.1, 0.005)
    """Without a surrogate, and with one."""
    limit_step: float = 0.01
    """The relative step by which the limit on estimates adapts to that share."""


class Overloads(NamedTuple):
    """Tightly packed batches change best by way of overloaded ones, so those are only penalised."""

    most_orders: int = 250
    """A larger wave would hardly ever be free of overloads, so it allows none."""
    most_share: float = 0.15
    """Of the capacity."""
    feasible_share: float = 0.25
    """The penalty weight adapts until no tour is overloaded for this share of the moves."""
    weight_step: float = 1e-5
    """Its relative step for each move."""
    first_weight: float = 3.0
    """In multiples of a batch's loss, as are the next two."""
    least_weight: float = 1e-2
    most_weight: float = 1e4


class ServiceLevel(NamedTuple):
    """The penalties on missed and deferred priority. Weights are multiples of what an order's
    walking adds to the loss, for an order of mean priority."""

    first_share: float = 0.3
    """Of an order's penalty: what it pays for the first second late."""
    half_lateness_s: float = 300.0
    """The lateness at which it pays half of the rest."""
    worse_share: float = 0.5
    """Each weight adapts until the plan ranks below the best known for this share of the moves."""
    weight_step: float = 2e-5
    """Its relative step for each move."""
    first_weight: float = 10.0
    least_weight: float = 0.5
    """Once the best rank is proven."""
    least_pushing_weight: float = 10.0
    """While a better rank may exist."""
    most_weight: float = 1e4
    last_deferred_weight: float = 300.0
    """In a descent, with `most_weight` on missed orders, so that the ranks hold at any cost."""
    warm_weight: float = 20.0
    """The most on a large wave at the base temperature. It grows as that falls, squared. With
    more, a plan buys punctuality with waste, and then has no time left to be punctual."""
    deferred_share: float = 0.7
    """Where missed orders rank first: the least weight on deferral, as a share of theirs."""
    overtime_s: float = 600.0
    """Work past a shift's end is penalised as an overload, with this much as a whole cart."""
    overtime_factor: float = 20.0
    """Without overloaded carts, that costs as much as missing and deferring this many orders."""
    waiting_share: float = 0.3
    """In estimates, a second of waiting for a release costs this share of a second of walking."""


class Teamwork(NamedTuple):
    """Several threads on disjoint parts of one plan."""

    least_orders: int = 250
    """On a smaller wave, each thread anneals a plan of its own."""
    least_batches: int = 8
    """In a part."""
    least_pickers: int = 2
    """In a part that has pickers of its own."""
    solo_shares: tuple[float, float] = (0.08, 0.25)
    """The least and the most effort for moving tours and trips, if that is done between rounds."""
    merge_temperatures: float = 20.0
    """A follower's work is dropped if it adds this many temperatures more than it foresaw."""
    round_effort_per_node: int = 600
    """A round takes at least this, so that copying the plan is a small part of it."""


class Reporting(NamedTuple):
    """How often the best plan is set aside or handed to the hub, both of which take effort."""

    offer_effort_per_line: int = 75_000
    """Between two offers: fifteen times what the evaluator takes."""
    copy_effort_per_node: int = 300
    """Between two copies: thirty times what a copy takes."""


CYCLES, COOLING, POPULATIONS = Cycles(), Cooling(), Populations()
TIE_BREAKING, FLEET_CHOICE, SURROGATE = TieBreaking(), FleetChoice(), SurrogateUse()
SCREENING, OVERLOADS, REPORTING = Screening(), Overloads(), Reporting()
SERVICE, TEAM = ServiceLevel(), Teamwork()
