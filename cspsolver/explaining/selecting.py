"""Whether some constraints have a solution, by assumptions on one network (Eén and Sörensson 2003).

Each constraint c gets a 0/1 variable s, its *selector*, and is posted as "if s then c". To ask about a subset, search
assumes that its selectors are 1 and the others 0. If that fails, the last conflict tells which selectors it rests on.
Their constraints have no solution either, and they are often far fewer. What is learned names the selectors that it
needs, so it serves every later question.

A large global constraint would lose its propagator under a selector. So it is posted as it is, and is part of every
answer. This network cannot be asked about a subset that lacks it.
"""

from collections.abc import Sequence
from dataclasses import replace

from cspsolver.explaining import tuning
from cspsolver.explaining.deciding import UNDECIDED, Answer
from cspsolver.explaining.members import Member, part_of, variables_in
from cspsolver.model.counting import Sum
from cspsolver.model.domain import Domain
from cspsolver.model.expression import Call, Var
from cspsolver.model.generic import Extension, Intension
from cspsolver.model.instance import Instance
from cspsolver.model.logic import Logic
from cspsolver.network.literal import Literal
from cspsolver.options import Options
from cspsolver.plan import Plan
from cspsolver.search.loops.mac import EXHAUSTED, HALTED, NO_CUTOFF, SOLUTION
from cspsolver.search.methods.learner import fit_store, new_cdcl
from cspsolver.search.search import Search, Services
from cspsolver.stages.building import build, new_builder
from cspsolver.system.monitor import Monitor

OFF_OR_ON = Domain.between(0, 1)


def _takes_selector(member: Member) -> bool:
    is_plain = isinstance(member.constraint, Intension | Extension | Sum)
    return is_plain or len(member.scope) <= tuning.LARGEST_SELECTED_GLOBAL


class Selecting:
    def __init__(self, instance: Instance, members: Sequence[Member], seed: int, monitor: Monitor) -> None:
        self.monitor = monitor
        self.size = len(members)
        self.variables = variables_in(members)
        self.selectors: dict[Member, int] = {}  # The index of each in the network.
        self.always: list[Member] = []  # Those that have no selector.
        self.halted = False  # It was stopped in the middle of a step, and must not be asked again.
        guarded, plan = self._guarded(instance, members), Plan.of(Options(learn=True, seed=seed))
        problem = build(new_builder(guarded, plan, monitor, {}), guarded, guarded, plan).problem
        self.net = problem.net
        self.search = Search(problem, plan, Services(spare_memory=monitor.spare_memory))
        self.search.values.splitting = True
        self.cdcl = new_cdcl(self.search)
        self.started = False

    def _guarded(self, instance: Instance, members: Sequence[Member]) -> Instance:
        part = part_of(instance, members, self.variables)
        variables, constraints = list(part.variables), []
        for member, constraint in zip(members, part.constraints):
            if _takes_selector(member):
                selector = Var(len(variables), f"selector{len(variables)}", OFF_OR_ON)
                variables.append(selector)
                self.selectors[member] = selector.index
                constraint = Logic("ifThen", (Intension(Call("eq", selector, 1)), constraint), line=constraint.line)
            else:
                self.always.append(member)
            constraints.append(constraint)
        return replace(part, variables=variables, constraints=constraints)

    def covers(self, members: Sequence[Member]) -> bool:
        """Whether it can be asked about these, which are among those that it was built from."""
        return not self.halted and sum(member not in self.selectors for member in members) == len(self.always)

    def decide(self, members: Sequence[Member], work: int) -> Answer:
        """A proof tends to use the members that come first."""
        selected = [member for member in members if member in self.selectors]
        chosen = set(selected)
        off = [Literal(selector, 0, 0) for member, selector in self.selectors.items() if member not in chosen]
        on = [Literal(self.selectors[member], 1, 1) for member in selected]
        limits = self.net.limits
        # Search looks at its work between steps. The limits also end a single propagation that would never.
        limits.resume(tuning.SELECTING_OVERRUN * work)
        status = self._search(off + on, work)
        places = self.cdcl.core() if status == EXHAUSTED else []
        if limits.halted or status == HALTED:
            self.halted = True
            limits.reraise()
            self.monitor.tick()
            return UNDECIDED
        if status == SOLUTION:
            return Answer(solution=dict(zip(self.variables, self.search.state.last_solution())))
        if status == EXHAUSTED:  # A selector that is off forbids nothing, so it is no part of the core.
            return Answer(core=self.always + [selected[place - len(off)] for place in places if place >= len(off)])
        return UNDECIDED

    def _search(self, assumptions: list[Literal], work: int) -> int:
        if not self.started:
            self.started = True
            if not self.net.enforce():
                return EXHAUSTED if self.net.wiped_out else HALTED
            self.cdcl.engine.start()
            self.cdcl.branching.heuristic.activate()
        if self.net.wiped_out:
            return EXHAUSTED
        self.cdcl.assume(assumptions)
        fit_store(self.search, self.cdcl.engine)
        return self.cdcl.run(work, NO_CUTOFF)
