"""Local search on an instance, behind one object. Building counts as work, and may take several turns."""

from collections.abc import Callable
from functools import cache
from random import Random

from cspsolver.local import tuning
from cspsolver.local.circuit import Form, Unsuitable
from cspsolver.local.moves import Moves
from cspsolver.local.state import INPUT, State
from cspsolver.local.translation import Translation
from cspsolver.local.walk import Walk
from cspsolver.model.domain import Domain
from cspsolver.model.expression import Var
from cspsolver.model.instance import Instance
from cspsolver.network.domains import Domains


class LocalSolver:
    def __init__(
        self, instance: Instance, d: Domains, domain: Callable[[Var], Domain], seed: int, tick: Callable[[], None]
    ) -> None:
        """`d` has the root domains, and `domain` reads one. `tick` is called now and then, and may raise."""
        self.instance, self.d, self.domain = instance, d, cache(domain)
        self.random = Random(seed)
        self.translation = Translation(instance, self.domain, d.is_wide, self.random, tick)
        self.building = self.translation.steps()
        self.walk: Walk | None = None  # Once the circuit is built.
        self.suitable = True

    def build(self, work: float) -> float:
        """Go on building, if that is not done. Returns the work that is left for search."""
        if self.walk is not None:
            return work
        circuit = self.translation.circuit
        end = circuit.effort + work / tuning.CIRCUIT_EFFORT_WORK
        try:
            for _ in self.building:
                if circuit.effort >= end:
                    return 0
            self._start()
        except (Unsuitable, RecursionError):  # The second comes of a long chain of definitions.
            self.suitable = False
            return 0
        return max(0, end - circuit.effort) * tuning.CIRCUIT_EFFORT_WORK

    def search_stretch(self, number: int, work: float) -> list[int] | None:
        """As `search`, with the styles taking turns from stretch to stretch."""
        return self.search(tuning.WALK_STYLES[number % len(tuning.WALK_STYLES)], work)

    def search(self, style: tuning.Style, work: float) -> list[int] | None:
        """Once it is built: a solution by variable, if that much work finds one."""
        assert self.walk is not None
        self.walk.use(style)
        if not self.walk.run(int(work)):
            return None
        forms = map(self.translation.forms.__getitem__, self.instance.variables)
        return [self.state.value_of(form.parts[0][0]) if form.parts else form.constant for form in forms]

    def fewest_violated(self) -> int | None:
        """The fewest constraints that any assignment so far has violated, or None before search has begun."""
        return None if self.walk is None else self.walk.fewest

    def _start(self) -> None:
        circuit, forms, random = self.translation.circuit, self.translation.forms, self.random
        first_values = {}
        for number, node in enumerate(circuit.nodes):
            if node.kind == INPUT:
                intervals = self.domain(self.instance.variables[node.data]).intervals
                first_values[number] = random.randint(*random.choice(intervals))
        pools = []
        for pool in self.translation.pools:
            held = {forms[x].parts[0][0]: value for x, value in pool.held.items() if forms[x].parts}
            for value in pool.spare:  # A spare member is an input with a negative number for its variable.
                held[circuit.add(INPUT, Form(0), value, value, ~len(circuit.nodes))] = value
            first_values.update(held)
            pools.append(sorted(held, key=held.__getitem__))
        self.state = State(circuit, first_values, random.getrandbits(64))
        self.walk = Walk(self.state, Moves(self.state, self.d, pools))
