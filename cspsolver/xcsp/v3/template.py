"""A constraint element whose text may hold the parameters `%0`, `%1` and `%...` of a group or a slide."""

import re
from collections import Counter
from collections.abc import Sequence

from cspsolver.errors import InputError
from cspsolver.model.domain import Domain
from cspsolver.model.expression import Term, Terms
from cspsolver.xcsp import text
from cspsolver.xcsp.elements import Element, line_of
from cspsolver.xcsp.limits import MAX_LIST
from cspsolver.xcsp.text import checked_length
from cspsolver.xcsp.v3.names import Names

PARAMETER = re.compile(r"%([0-9]{1,9})")
RANGE = re.compile(r"(?<!\S)([-+]?\d+\.\.[-+]?\d+|\{[^{}]*\})(?!\S)")


class Template:
    """Turns text into terms, with `args` in place of the parameters. A constraint outside a group has no `args`."""

    def __init__(self, element: Element, names: Names) -> None:
        self.element = element
        self.names = names
        self.line = line_of(element)
        self.args: Sequence[Term | Domain] = ()
        self.rest = 0  # the number of numbered parameters, which is also the first argument of %...
        self.mentions = 0  # how many times the most used parameter is written

    def template_text(self) -> str:
        """The text in which parameters may stand."""
        raise NotImplementedError

    def count_parameters(self) -> int:
        """Set `rest` and `mentions` from the text, and return `rest`."""
        content = self.template_text()
        uses = Counter(map(int, PARAMETER.findall(content)))
        self.rest = max(uses, default=-1) + 1
        self.mentions = max([content.count("%..."), *uses.values()])
        return self.rest

    def arguments_in(self, content: str) -> Sequence[Term | Domain]:
        """The content of <args>, where a range or a set is one argument."""
        self.args = ()
        if (".." not in content and "{" not in content) or not RANGE.search(content):
            return self.terms_in(content)
        args: list[Term | Domain] = []
        for number, piece in enumerate(RANGE.split(content)):
            if number % 2:  # the split puts what it matched in the odd places
                args.append(text.domain(re.sub("[{,}]", " ", piece)))
            else:
                args += self.terms_in(piece)
        return args

    def resolve(self, token: str) -> Sequence[Term]:
        """The terms that one word stands for."""
        found = self.resolve_with_ranges(token)
        if token[0] == "%" and Domain in map(type, found):
            raise InputError(f"{text.quoted(token)} is given a range where a term is expected")
        return found  # type: ignore[return-value]

    def resolve_with_ranges(self, token: str) -> Sequence[Term | Domain]:
        found = self._arguments(token) if token[0] == "%" else self.names.resolve(token)
        if len(found) > 1:
            self.names.expand(len(found))
        return found

    def _arguments(self, token: str) -> Sequence[Term | Domain]:
        if token == "%..." and self.args:
            return self.args[self.rest :]
        match = PARAMETER.fullmatch(token)
        if not match or int(match[1]) >= len(self.args):
            raise InputError(f"the parameter {text.quoted(token)} has no argument")
        return [self.args[int(match[1])]]

    def terms_in(self, content: str) -> Terms:
        """The terms of a blank-separated list."""
        if "(" in content:
            return tuple(text.expressions(content, self.resolve))
        tokens = content.split()
        known = self.names.known
        found = tuple(map(known.get, tokens))
        if None not in found:  # the usual case: each word is one variable or constant
            return found  # type: ignore[return-value]
        terms: list[Term] = []
        for token, term in zip(tokens, found):
            if term is not None or (term := known.get(token)) is not None:  # An integer is known once it has come.
                terms.append(term)
                continue
            terms += self.resolve(token)
            if len(terms) > MAX_LIST:
                checked_length(len(terms), token)
        return tuple(terms)
