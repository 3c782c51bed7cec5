"""All that is known of one run, and the forms in which it is shown and saved."""

import math
import time
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any

from decoder.model.plan import PlannedTask
from decoder.model.problem import Problem
from decoder.scheduling.packed_plans import PackedPlan, assumed_for_changes, assumed_for_dates
from islands.monitoring.status import Status
from islands.runtime.checked_front import CheckedFront
from islands.runtime.stopping import StopRules
from islands.runtime.tally import Tally
from islands.settings import Settings
from islands.storage.checkpoints import Checkpoint, kept_settings
from islands.version import build_id

if TYPE_CHECKING:
    from islands.archipelago.front import Elite
    from islands.archipelago.rounds import Archipelago


@dataclass
class RunState:
    problem: Problem
    problem_text: bytes
    settings: Settings
    archipelago: "Archipelago"
    tally: Tally = field(default_factory=Tally)
    own_plan: list[PlannedTask] = field(default_factory=list)  # of a P6 or MS Project file
    phase: str = "starting"
    startup_seconds: float = 0.0
    saved_evaluations: int = 0
    stopped_by: str | None = None
    error: str | None = None

    def __post_init__(self) -> None:
        self.checked = CheckedFront(self.problem, self.archipelago, self.tally, self.own_plan)

    def check_optimum(self) -> None:
        """A plan ends a run as optimal only once it has passed the checker."""
        if self.archipelago.meets_bound:
            self.checked.refresh()

    @property
    def rules(self) -> StopRules:
        return StopRules.of(self.settings)

    @property
    def islands(self) -> int:
        return self.archipelago.islands

    @property
    def seconds_left(self) -> float | None:
        return self.rules.seconds_left(self.tally.search_seconds)

    @property
    def cost_lower_bounds(self) -> list[tuple[float, float]]:
        bound, front = self.archipelago.cost_bound, self.archipelago.front
        return bound.reaching(front[-1].duration if front else 0) if bound else []

    @property
    def cost_gap(self) -> float | None:
        """The widest over the front."""
        bound, front = self.archipelago.cost_bound, self.archipelago.front
        return round(max(bound.gap(own.duration, own.cost) for own in front), 6) if bound and front else None

    def limit_met(self) -> str | None:
        """Why there is no need to search at all, if so."""
        out_of_time = self.seconds_left == 0 and bool(self.archipelago.front)
        return self.rules.met_by(self.archipelago) or ("time_limit" if out_of_time else None)

    def checkpoint(self, now: float) -> Checkpoint:
        return Checkpoint(
            build=build_id(),
            problem=self.problem_text,
            settings=kept_settings(self.settings) | {"islands": self.islands},
            search=self.archipelago.snapshot(),
            tally=asdict(self.tally) | {"checkpoint_time": now},
        )

    def summary(self) -> dict[str, Any]:
        """The "run" of front.json."""
        return {
            "evaluations": self.archipelago.evaluations,
            "search_seconds": round(self.tally.search_seconds, 3),
            "startup_seconds": round(self.startup_seconds, 3),
            "seed": self.settings.seed,
            "islands": self.islands,
            "method": self.settings.method,
            "duration_lower_bound": self.archipelago.lower_bound,
            "cost_gap": self.cost_gap,
            "horizon": self.archipelago.horizon,
            "stopped_by": self.stopped_by,
        }

    def _to_spend(self, elite: "Elite") -> tuple[float, float]:
        """Its duration, and its cost without the prices that we assumed."""
        work = self.archipelago.encoding.work
        steps = {resource.id: level for resource, level in zip(self.problem.resources, elite.levels, strict=True)}
        if work.has_changes_to_buy:  # Units are held until the last finish, which may be after the milestone's.
            packed = PackedPlan.from_bytes(elite.packed)
            assumed = work.assumed.of_limits(steps, packed.duration / work.timeline.ticks_per_day)
            assumed += assumed_for_changes(work, packed)
        else:
            assumed = work.assumed.of_limits(steps, elite.duration)
        if work.assumed.are_of_dates:
            assumed += assumed_for_dates(work, PackedPlan.from_bytes(elite.packed))
        return elite.duration, round(elite.cost - assumed, 2)

    def status(self) -> Status:
        archipelago, tally, front = self.archipelago, self.tally, self.archipelago.front
        # A bound on a cost that includes assumed prices says nothing of the money to spend.
        bound = None if archipelago.encoding.work.assumed else archipelago.cost_bound
        return Status(
            name=self.problem.name,
            state=self.phase,
            stopped_by=self.stopped_by,
            error=self.error,
            update_time=time.time(),
            search_seconds=tally.search_seconds,
            seconds_left=self.seconds_left,
            share_done=self.rules.share_done(archipelago, tally.search_seconds),
            coordination_seconds=tally.coordination_seconds,
            evaluations=archipelago.evaluations,
            epochs=archipelago.epochs,
            restarts=tally.restarts,
            front_size=len(front),
            fastest=self._to_spend(front[0]) if front else None,
            cheapest=self._to_spend(front[-1]) if front else None,
            buys_days=archipelago.encoding.work.assumed.are_of_changes,
            virtue=archipelago.encoding.work.assumed.virtue,
            duration_lower_bound=archipelago.lower_bound,
            cost_lower_bound=bound.within(math.inf) if bound else None,
            cost_gap=self.cost_gap if bound else None,
            hypervolume=tally.hypervolume(archipelago),
            hypervolume_reference=tally.reference,
            improvement_time=tally.improvement_time,
            checkpoint_time=tally.checkpoint_time,
            saved_evaluations=self.saved_evaluations,
            checkpoint_interval=self.settings.checkpoint_interval,
            epoch_counts=list(tally.epoch_counts),
            epoch_seconds=tally.epoch_seconds,
            epoch_cpu_seconds=tally.epoch_cpu_seconds,
            islands=[stats._asdict() for stats in archipelago.island_stats()],
            operators=[stats._asdict() for stats in archipelago.operator_stats()],
        )
