"""HiGHS's own search for integer solutions (MIP) of the program. All that it returns is only a proposal.

It can go for seconds without a call back, and takes memory without asking. So it runs in a fork, which is watched and
can be killed. The fork waits while a proposal is looked at. Its work is counted from its calls back and the size of the
program, so a run repeats.

A fork has none of the threads of its parent's pool (see highs.py). HiGHS finds its pool through the thread that calls
it, so the search runs in a new thread, which makes a pool of its own.
"""

import math
import signal
from collections.abc import Callable, Generator
from concurrent.futures import ThreadPoolExecutor
from enum import Enum
from itertools import chain
from multiprocessing.connection import Connection, Pipe
from typing import Any, NamedTuple

import numpy as np

from cspsolver.relaxation import tuning
from cspsolver.relaxation.allowance import Allowance, Halted, NoRoom
from cspsolver.relaxation.highs import POLL_SECONDS, Broken
from cspsolver.relaxation.kernel import OBJECTIVE, Box, Reals
from cspsolver.relaxation.program import Program
from cspsolver.system.forks import forked

SETTINGS = {"output_flag": False, "threads": 1, "parallel": "off", "mip_rel_gap": 0.0}
SEEDS = 2**31 - 1  # HiGHS takes no larger one.
CUTOFF_MARGIN = 0.5  # Costs are integers, so this admits the cutoff itself and nothing worse.


class Matrix:
    """The rows of a program, in floating point."""

    def __init__(self, program: Program) -> None:
        rows = program.rows
        self.lows = np.array([-math.inf if row.low is None else row.low for row in rows], np.float64)
        self.highs = np.array([math.inf if row.high is None else row.high for row in rows], np.float64)
        self.starts = np.cumsum([0, *(len(row.terms) for row in rows[:-1])], dtype=np.int32)
        self.columns = np.fromiter(chain.from_iterable(row.terms for row in rows), np.int32)
        self.coefficients = np.fromiter(chain.from_iterable(row.terms.values() for row in rows), np.float64)

    def root_call_work(self, box: Box) -> int:
        """The work between two calls back at the root, which is a round of cuts or a heuristic."""
        open_terms = int(np.count_nonzero((box.lows < box.highs)[self.columns]))
        term_work = tuning.MIP_TERM_WORK + tuning.MIP_TERM_WORK_PER_ROW * len(self.starts)
        return tuning.MIP_CALL_WORK + open_terms * term_work


class Question(NamedTuple):
    matrix: Matrix
    box: Box
    sense: int
    cutoff: int  # The worst cost that is of interest, negated when maximising.
    budget: float  # In work.
    seed: int


class Ending(Enum):
    EXHAUSTED = "exhausted"  # HiGHS claims that the box has nothing better. That only steers the next question.
    CUT_OFF = "cut off"


class Report(NamedTuple):
    work: int  # Since the last report.
    news: Reals | Ending  # The values of the columns, or the end.


def search(question: Question, tell: Callable[[Report], None], is_alive: Callable[[], object]) -> None:
    """Tells each better solution, and then the end. `is_alive` is called at each call back."""
    solver = _loaded(question)
    at_root = question.matrix.root_call_work(question.box)
    work, told = at_root, 0

    def report(news: Reals | Ending) -> None:
        nonlocal told
        tell(Report(work - told, news))
        told = work

    def count(event: Any) -> None:
        nonlocal work
        is_alive()
        work += at_root // tuning.MIP_NODES_PER_ROOT_CALL if event.data_out.mip_node_count else at_root
        event.interrupt(work >= question.budget)

    solver.cbMipInterrupt += count
    solver.cbMipImprovingSolution += lambda event: report(np.array(event.data_out.mip_solution, np.float64))
    if solver.run().name == "kError":
        raise Broken
    if solver.getSolution().value_valid:  # A solution that presolve finds gets no call back.
        report(np.array(solver.getSolution().col_value, np.float64))
    report(Ending.CUT_OFF if work >= question.budget else Ending.EXHAUSTED)


def _loaded(question: Question) -> Any:
    import highspy

    solver, matrix, count = highspy.Highs(), question.matrix, len(question.box.lows)
    lows, highs = question.box.lows.copy(), question.box.highs.copy()
    # A bound on the objective's column would be a long row, which slows HiGHS and flattens its costs.
    lows[OBJECTIVE], highs[OBJECTIVE] = -math.inf, math.inf
    options = SETTINGS | {"objective_bound": question.cutoff + CUTOFF_MARGIN, "random_seed": question.seed % SEEDS}
    terms = len(matrix.columns), matrix.starts, matrix.columns, matrix.coefficients
    statuses = [
        *(solver.setOptionValue(name, value) for name, value in options.items()),
        solver.addVars(count, lows, highs),
        solver.changeColCost(OBJECTIVE, question.sense),
        solver.changeColsIntegrality(count, np.arange(count, dtype=np.int32), np.ones(count, np.uint8)),
        solver.addRows(len(matrix.starts), matrix.lows, matrix.highs, *terms),
    ]
    if highspy.HighsStatus.kError in statuses:
        raise Broken
    return solver


def _serve(question: Question, parent: Connection) -> None:
    """In the fork. The system ends it if HiGHS takes too much CPU time between two calls back."""

    def put_off_alarm() -> None:
        signal.setitimer(signal.ITIMER_PROF, tuning.MIP_STALL_SECONDS)

    def tell(report: Report) -> None:
        parent.send(report)
        parent.recv()

    signal.signal(signal.SIGPROF, signal.SIG_DFL)
    put_off_alarm()
    ThreadPoolExecutor(1).submit(search, question, tell, put_off_alarm).result()


def proposals(
    question: Question, allowance: Allowance, weigh: Callable[[int], int]
) -> Generator[Reals | Ending, None, None]:
    """The news of a search in a fork, whose work is charged to the limits. Closing the iterator kills the fork.

    `weigh` gives the bytes of a fork. It raises Halted at a limit, NoRoom if memory is short, and Broken.
    """
    limits = allowance.limits
    room = allowance.spare_memory() - tuning.LAST_OF_RESERVE * allowance.reserve
    if tuning.HIGHS_BYTES + tuning.TERM_BYTES * len(question.matrix.columns) > room:
        raise NoRoom
    try:
        ours, theirs = Pipe()
        with ours, theirs, forked(lambda _: _serve(question, theirs), [0]) as (child,):
            theirs.close()
            while limits.poll_now():
                if weigh(child) > room:
                    raise NoRoom
                if ours.poll(POLL_SECONDS):
                    work, news = ours.recv()
                    limits.charge(work)
                    if not isinstance(news, Ending) and news.shape != question.box.lows.shape:
                        raise Broken
                    yield news
                    if isinstance(news, Ending):
                        return
                    ours.send(None)
    except (EOFError, OSError) as error:
        if limits.poll_now():  # A signal to the whole group may reach the fork first.
            raise Broken from error
    raise Halted
