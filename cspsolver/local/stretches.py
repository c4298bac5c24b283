"""The course of a search on one circuit: a first assignment, and then *stretches* of the walk and of annealing."""

from collections.abc import Callable, Iterator, Sequence
from itertools import cycle
from math import inf

from cspsolver.local import tuning
from cspsolver.local.circuit import Unsuitable
from cspsolver.local.rota import Rota, Way
from cspsolver.local.searching.annealing import Annealing
from cspsolver.local.searching.chain import Chain
from cspsolver.local.searching.greedy import Greedy
from cspsolver.local.searching.moves import Moves
from cspsolver.local.searching.schedule import Schedule
from cspsolver.local.searching.state import State
from cspsolver.local.searching.tours import Tours
from cspsolver.local.searching.walk import Walk
from cspsolver.local.searching.weights import Weights
from cspsolver.local.translating.orders import first_orders
from cspsolver.local.translating.translation import Translation
from cspsolver.network.limits import Limits


class Stretches:
    def __init__(
        self,
        translation: Translation,
        limits: Limits,
        seed: int,
        work_left: Callable[[], int],
        take_offer: Callable[[], dict[int, int] | None],
    ) -> None:
        """`work_left` says how soon to pause, and `take_offer` may give the inputs of a better solution."""
        self.translation, self.work_left, self.take_offer = translation, work_left, take_offer
        state = self.state = State(translation.circuit, translation.objective, limits, seed)
        self.tours, self.schedule = Tours(state, translation.tours), Schedule(state, translation.projects)
        held = [number for project in translation.projects for number in project.inputs()]
        self.moves = Moves(state, self.tours, translation.pools, held)
        chain, weights = Chain(state, self.moves), Weights(state)
        self.walk = Walk(state, self.moves, chain, weights, translation.goals)
        self.annealing = Annealing(state, self.moves, chain, self.schedule, weights)
        self.styles = () if translation.projects else tuning.OPTIMISING_STYLES  # No move of the walk changes a start.

    # The first assignment

    def construct(self) -> Iterator[None]:
        translation, state = self.translation, self.state
        greedy = Greedy(state, self.moves, translation.objective)
        for pool in translation.pools:
            state.set_inputs(pool.keys(), pool.values())
        if translation.tours:
            for tour in translation.tours:
                state.set_inputs(tour.inputs, [*range(tour.start + 1, tour.start + len(tour.inputs)), tour.start])
            self._evaluate()
            self.tours.survey()
            yield
            self.tours.go_to_nearest()
        self._evaluate()
        yield
        greedy.sort()
        yield
        while not greedy.run(self.work_left()):
            yield
        if translation.projects:
            yield from self._order_tasks()
        self.walk.take_stock()

    def _order_tasks(self) -> Iterator[None]:
        """Begin with the best of the first orders."""
        state, projects = self.state, self.translation.projects
        violation, tried = 0.0, []
        for order in first_orders(state.circuit, projects, state.value_of):
            for lookahead in tuning.LOOKAHEADS if any(project.sides() for project in projects) else [0]:
                violation += self._arrange(order, lookahead)
                tried.append((violation, state.value_of(self.translation.objective), self.schedule.places()))
                self.walk.take_stock()
                yield
        if min(tried) is not tried[-1]:
            self._arrange(min(tried)[-1], 0)

    def _arrange(self, order: Sequence[int], lookahead: int) -> float:
        change = self.schedule.arrange(order, lookahead)
        if change == inf:  # The starts are as they were, and may overload a resource.
            raise Unsuitable
        return change

    def _evaluate(self) -> None:
        if not self.state.evaluate():
            raise Unsuitable
        self.moves.read_inputs()

    # Search

    def satisfy(self) -> Iterator[None]:
        """It ends at a solution."""
        if self.translation.projects:
            yield from self._seek_solution()
        for style in cycle(tuning.WALK_STYLES):
            if self.state.solved:
                return
            yield from self._walk(style, may_shuffle=True)

    def optimise(self) -> Iterator[None]:
        yield from self._seek_solution()
        state, rota = self.state, Rota([*tuning.COOLINGS, *self.styles])
        while True:
            self._return_to_best()
            way, started, cost = rota.next_way(), state.work, state.best_cost
            yield from self._stretch(way)
            rota.note_gain(way, state.work - started, cost - state.best_cost)

    def _seek_solution(self) -> Iterator[None]:
        state, rota = self.state, Rota([*self.styles, *[cooling for cooling in tuning.COOLINGS if not cooling.strict]])
        self._return_to_best()
        while not state.solved:
            way, started = rota.next_way(), state.work
            yield from self._stretch(way)
            rota.note_violations(way, state.work - started, state.violated_count)
            self._return_to_best()

    def _return_to_best(self) -> None:
        state = self.state
        if (inputs := self.take_offer()) is not None:
            state.set_inputs(inputs.keys(), inputs.values())
        elif state.solved and (state.violated_count or state.value_of(self.translation.objective) > state.best_cost):
            state.recall_best()
        else:
            return
        self._evaluate()
        if (
            self.translation.projects
        ):  # A follower may have changed a length or a height, so the tasks are placed again.
            self.schedule.read_inputs()
            self._arrange(self.schedule.places(), 0)
        self.walk.take_stock()

    def _stretch(self, way: Way) -> Iterator[None]:
        return self._walk(way, may_shuffle=False) if isinstance(way, tuning.Style) else self._anneal(way)

    def _walk(self, style: tuning.Style, may_shuffle: bool) -> Iterator[None]:
        length = self._length(tuning.STRETCH_FRACTION)
        self.walk.use(style, may_shuffle and length >= tuning.SHUFFLE_WORK_PER_INPUT * self.moves.input_count)
        yield from self._keep_running(self.walk.run, length)
        self.walk.leave()

    def _anneal(self, cooling: tuning.Cooling) -> Iterator[None]:
        length = self._length(tuning.COOLING_FRACTION if self.state.solved else tuning.STRETCH_FRACTION)
        self.annealing.begin(cooling, length)
        yield from self._keep_running(self.annealing.run, length)

    def _length(self, fraction: float) -> float:
        return max(tuning.SHORTEST_STRETCH, tuning.STRETCH_PER_NODE * self.state.count, fraction * self.state.work)

    def _keep_running(self, run: Callable[[int], None], length: float) -> Iterator[None]:
        """A stretch ends early at a first solution."""
        end, was_solved = self.state.work + length, self.state.solved
        while self.state.work < end and self.state.solved == was_solved:
            run(min(self.work_left(), int(end - self.state.work) + 1))
            yield
