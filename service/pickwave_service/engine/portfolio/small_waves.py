"""Exact methods for small waves, where the relaxation leaves its widest gaps."""

from contextlib import suppress
from functools import partial

from pickwave_service.domain.criterion import CHEAPEST, FASTEST, Criterion
from pickwave_service.domain.options import Options
from pickwave_service.domain.solution import Phase
from pickwave_service.engine.arrays import Wave
from pickwave_service.engine.bounds.context import incumbent_loss
from pickwave_service.engine.bounds.exact.enumeration import (
    ENUMERATION_SCOPE,
    MOST_ORDERS,
    Enumeration,
    TooLargeError,
)
from pickwave_service.engine.bounds.exact.least_cost import LEAST_COST_SCOPE, least_cost
from pickwave_service.engine.bounds.exact.subset_bounds import (
    SubsetBounds,
    is_single_sequence,
    subset_bounds_of,
)
from pickwave_service.engine.bounds.exact.trip_search import (
    TRIP_SEARCH_SCOPE,
    OutOfEffortError,
    TripSearch,
)
from pickwave_service.engine.bounds.few_trips import method as few_trips
from pickwave_service.engine.portfolio.hub import Hub
from pickwave_service.engine.portfolio.stage_context import StageContext

_SOURCE = "enumeration"
# Of the effort left in a stage. The rest is for the Benders tree, in case these do not finish.
_SHARE = 0.7
# Up to this many orders, trying every plan takes no time to speak of.
_FEW_ORDERS = 5
# Of the effort left: for listing all batches, and for outlines while their bound is not the best
# and while it is.
_LISTING_SHARE, _OUTLINE_SHARES = 0.2, (0.15, 0.65)


class SmallWaves:
    def __init__(self, wave: Wave, hub: Hub) -> None:
        self._wave, self._hub = wave, hub
        enumerable = wave.size <= MOST_ORDERS and ENUMERATION_SCOPE.covers(wave.rules)
        few = enumerable and wave.size <= _FEW_ORDERS
        self._single_sequence = TRIP_SEARCH_SCOPE.covers(wave.rules) and is_single_sequence(wave)
        self._tiny = few or (enumerable and not self._single_sequence)
        self._enumeration: Enumeration | None = None
        self._subsets: SubsetBounds | None = None
        self._costed = False
        self._solved: set[Criterion] = set()
        wants_proof = hub.options.gap_tolerance <= Options().gap_tolerance
        hub.enumeration_due = few or (wants_proof and (self._tiny or self._single_sequence))

    def solve(self, context: StageContext) -> None:
        if self._tiny:
            self._try_every_plan(context)
        timed, is_goal = context.criterion.weighs_time, context.stage.phase is Phase.GOAL
        if is_goal and not timed:  # Only a payoff table needs its ties broken with proof.
            self._hub.enumeration_due = False
            self._batch_cheapest(context)
        if self._single_sequence and not self._hub.complete and self._search_trips(context):
            self._solved.add(context.criterion)
            self._hub.payoff_table_proven = {FASTEST, CHEAPEST} <= self._solved
            context.stage.ties_broken = True
            return
        self._hub.enumeration_due = False
        if not (timed or is_goal):
            self._batch_cheapest(context)
        if timed and context.criterion.weighs_cost:
            self._search_outlines(context)

    def _try_every_plan(self, context: StageContext) -> None:
        enumeration = self._enumeration = self._enumeration or Enumeration(
            self._wave, ranks_missed=self._hub.options.goal.ranks_missed
        )
        spared = (1 - _SHARE) * context.effort_left() * (context.stage.phase is Phase.GOAL)
        with suppress(TooLargeError), context.for_all_ranks():
            while (plans := enumeration.advance(context.checkpoint)) is None:
                if context.effort_left() < spared:
                    return
            for decisions in plans:
                context.offer_plan(decisions, _SOURCE)
            self._hub.prove_complete()
        self._tiny = False

    def _search_trips(self, context: StageContext) -> bool:
        self._subsets = self._subsets or subset_bounds_of(
            self._wave, context.checkpoint, _SHARE * context.effort_left()
        )
        if not self._subsets:
            return False
        offer = partial(context.offer_plan, source=_SOURCE)
        search = TripSearch(self._subsets, context, offer, (1 - _SHARE) * context.effort_left())
        with suppress(OutOfEffortError):
            for bound in search.bounds():
                context.prove(min(bound, incumbent_loss(context)), _SOURCE)
            context.prove(incumbent_loss(context), _SOURCE)
            return True
        return False

    def _search_outlines(self, context: StageContext) -> None:
        """For a goal that weighs cost too, since the price of trucks keeps the outlines few."""
        wave, hub, left = self._wave, self._hub, context.effort_left()
        if hub.complete or not (
            few_trips.has_few_trips(wave) and few_trips.FEW_TRIPS_SCOPE.covers(context.rules)
        ):
            return
        search = few_trips.OutlineSearch.of(
            context, hub.options.solver, wave, _LISTING_SHARE * left
        )
        for bound in search.bounds() if search else ():
            context.prove(bound, few_trips.SOURCE)
            is_ahead = bool(bound >= context.least_loss())
            if context.effort_left() < (1 - _OUTLINE_SHARES[is_ahead]) * left:
                return

    def _batch_cheapest(self, context: StageContext) -> None:
        if self._costed or self._hub.complete or not LEAST_COST_SCOPE.covers(context.rules):
            return
        routing = self._wave.router.new_tables(lower_bounds=True)
        if least := least_cost(
            self._wave, routing, context.checkpoint, _SHARE * context.effort_left()
        ):
            self._costed = True
            context.offer_batches(least.batches, _SOURCE)
            context.prove(context.criterion.loss(0.0, least.lower_bound), _SOURCE)
            context.checkpoint(0)
