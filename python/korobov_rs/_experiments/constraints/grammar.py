"""Parsing the text of a constraint into a tree. Nothing in it is ever run as Python."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

from ..._base import checks
from ..._io.space.factors import Factor, Levels
from ..._io.space.matching import Matcher
from ..._io.tables.names import nearest
from ..._io.tables.table import typed
from . import tree
from .rational import decimal
from .tree import Node

MAX_LENGTH = 8192
MAX_DEPTH = 32
MAX_EXPONENT = 64

_TOKEN = re.compile(
    r"""(?P<number>(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)
      | (?P<word>[^\W\d]\w*)
      | (?P<name>`[^`]*`)
      | (?P<text>"[^"]*"|'[^']*')
      | (?P<sign>\*\*|//|<=|>=|==|!=|[-+*/%<>(),])
      | (?P<other>\S)""",
    re.VERBOSE,
)
_ADVICE = {"=": "write ==", "^": "write **", "&": "write and", "|": "write or", "!": "write not"}
_TRUTHS = {"true": True, "false": False}


class _Token(NamedTuple):
    kind: str
    text: str
    # Of its first character, counted from 1.
    position: int


def _tokens(text: str) -> Iterator[_Token]:
    for match in _TOKEN.finditer(text):
        yield _Token(match.lastgroup or "other", match[0], match.start() + 1)
    yield _Token("end", "", len(text) + 1)


def _literal(text: str) -> Fraction | float:
    """The exact number, unless it is past the range of floats, where its exponent may be huge."""
    nearest = float(text)
    if nearest == 0 or math.isinf(nearest):
        return nearest or Fraction(0)
    return Fraction(Decimal(text))


class _Parser:
    """Each method reads one level of precedence, which is Python's."""

    def __init__(self, text: str, label: str, factors: Sequence[Factor]) -> None:
        self._label = label
        self._factors = {factor.name: factor for factor in factors}
        self._ahead = list(_tokens(text))[::-1]
        self._depth = 0

    def _error(self, position: int, problem: str) -> ValueError:
        return ValueError(f"constraint {self._label}, at character {position}: {problem}")

    def _unexpected(self, wanted: str) -> ValueError:
        token = self._ahead[-1]
        found = "the end" if token.kind == "end" else checks.shown(token.text)
        advice = f"; {_ADVICE[token.text]}" if token.text in _ADVICE else ""
        if token.kind == "word":
            advice = "; a name with spaces goes in `backquotes`"
        return self._error(token.position, f"expected {wanted}, got {found}{advice}")

    def _take(self, *texts: str) -> _Token | None:
        return self._ahead.pop() if self._ahead[-1].text in texts else None

    def _nested(self, read: Callable[[], Node]) -> Node:
        self._depth += 1
        if self._depth > MAX_DEPTH:
            raise self._error(self._ahead[-1].position, f"it is nested over {MAX_DEPTH} deep")
        node = read()
        self._depth -= 1
        return node

    def _unknown(self, node: Node) -> ValueError:
        near = checks.shown(nearest(node.value, list(self._factors)))
        return self._error(
            node.position,
            f"no factor is named {checks.shown(node.value)}; the nearest is {near}, and a name "
            "with spaces or signs goes in `backquotes`",
        )

    def _number(self, node: Node) -> Node:
        if node.kind == "unknown":
            raise self._unknown(node)
        if node.kind == "text" or _has_text(node):
            name = node.value if node.kind == "text" else node.value.name
            raise self._error(
                node.position, f"{checks.shown(name)} is text, which takes == and != only"
            )
        if node.kind in tree.CONDITIONS:
            return Node("count", node.position, (node,))
        return node

    def _condition(self, node: Node) -> Node:
        is_boolean = node.kind == "factor" and getattr(node.value, "is_boolean", False)
        if node.kind in tree.CONDITIONS or is_boolean:
            return node
        if node.kind == "unknown":
            raise self._unknown(node)
        raise self._error(node.position, "expected a comparison, such as a + b <= 1")

    def _arithmetic(self, kind: str, operands: Sequence[Node], value: Any = None) -> Node:
        """A node on numbers. One that reads no factor is worked out at once."""
        node = Node(kind, operands[0].position, tuple(map(self._number, operands)), value)
        if any(operand.kind != "number" for operand in node.operands):
            return node
        return self._finite(tree.constant(node), node.position)

    def _finite(self, number: Fraction | float, position: int) -> Node:
        if not math.isfinite(number):
            raise self._error(position, "this is not a finite number")
        return Node("number", position, (), number)

    def whole(self) -> Node:
        node = self._either()
        if self._ahead[-1].kind != "end":
            raise self._unexpected("an operator or the end")
        return self._condition(node)

    def _joined(self, word: str, read: Callable[[], Node]) -> Node:
        operands = [read()]
        while self._take(word):
            operands.append(read())
        if len(operands) == 1:
            return operands[0]
        return Node(word, operands[0].position, tuple(map(self._condition, operands)))

    def _either(self) -> Node:
        return self._joined("or", self._both)

    def _both(self) -> Node:
        return self._joined("and", self._negation)

    def _negation(self) -> Node:
        if word := self._take("not"):
            return Node("not", word.position, (self._condition(self._nested(self._negation)),))
        return self._comparison()

    def _comparison(self) -> Node:
        left = self._sum()
        links = []
        while sign := self._take(*tree.COMPARISONS):
            right = self._sum()
            links.append(self._link(left, sign.text, right))
            left = right
        if len(links) > 1:
            return Node("and", links[0].position, tuple(links))
        return links[0] if links else left

    def _link(self, left: Node, sign: str, right: Node) -> Node:
        if sign not in ("==", "!=") or not (_has_text(left) or _has_text(right)):
            return Node("compare", left.position, (self._number(left), self._number(right)), sign)
        factor, other = (left, right) if _has_text(left) else (right, left)
        if not _has_text(other):
            other = Node("text", other.position, (), self._level(factor.value, other))
        same = Node("same", left.position, (factor, other))
        return same if sign == "==" else Node("not", left.position, (same,))

    def _level(self, factor: Levels, node: Node) -> Any:
        """The level that a number, a text or a bare word stands for."""
        name = checks.shown(factor.name)
        if node.kind not in ("number", "text", "unknown"):
            raise self._error(node.position, f"{name} is text, and must be compared with a level")
        is_number = node.kind == "number"
        written = typed(None, float(node.value)) if is_number else node.value
        code = Matcher(factor).exact(written, float(node.value) if is_number else math.nan)
        if code is not None:
            return factor.levels[code]
        if factor.is_constant:
            return written
        raise self._error(
            node.position,
            f"{checks.shown(written)} is no level of {name}, which has "
            f"{checks.shown(list(factor.levels))}",
        )

    def _chain(self, kind: str, signs: Sequence[str], read: Callable[[], Node]) -> Node:
        """A flat node for a long sum or product, with the sign before each later operand."""
        operands = [read()]
        between = []
        while sign := self._take(*signs):
            between.append(sign.text)
            operands.append(read())
        return self._arithmetic(kind, operands, tuple(between)) if between else operands[0]

    def _sum(self) -> Node:
        return self._chain("sum", ("+", "-"), self._product)

    def _product(self) -> Node:
        return self._chain("product", ("*", "/", "//", "%"), self._signed)

    def _signed(self) -> Node:
        if sign := self._take("+", "-"):
            zero = Node("number", sign.position, (), Fraction(0))
            return self._arithmetic("sum", (zero, self._nested(self._signed)), (sign.text,))
        base = self._atom()
        if not self._take("**"):
            return base
        exponent = self._nested(self._signed)
        if exponent.kind == "number" and abs(exponent.value) > MAX_EXPONENT:
            raise self._error(exponent.position, f"an exponent may be {MAX_EXPONENT} at most")
        return self._arithmetic("product", (base, exponent), ("**",))

    def _closed(self, node: Node) -> Node:
        if not self._take(")"):
            raise self._unexpected("')'")
        return node

    def _atom(self) -> Node:
        if self._take("("):
            return self._closed(self._nested(self._either))
        kind, text, position = self._ahead[-1]
        if kind not in ("number", "text", "name", "word") or text in ("and", "or", "not"):
            raise self._unexpected("a name or a number")
        self._ahead.pop()
        if kind == "number":
            return self._finite(_literal(text), position)
        if kind == "text":
            return Node("text", position, (), text[1:-1])
        if kind == "word" and self._take("("):
            return self._closed(self._call(text, position))
        return self._named(text.strip("`"), position)

    def _named(self, name: str, position: int) -> Node:
        factor = self._factors.get(name)
        if factor is None and name.lower() in _TRUTHS:
            return Node("number", position, (), Fraction(_TRUTHS[name.lower()]))
        if factor is None:
            # It may yet be a level.
            return Node("unknown", position, (), name)
        if isinstance(factor, Levels) and factor.count == 1 and factor.is_numeric:
            (level,) = factor.levels
            assert not isinstance(level, str)
            return Node("number", position, (), level if tree.is_rounded(level) else decimal(level))
        return Node("factor", position, (), factor)

    def _call(self, name: str, position: int) -> Node:
        if name not in tree.FUNCTIONS:
            known = ", ".join(tree.FUNCTIONS)
            raise self._error(position, f"{checks.shown(name)} is none of the functions {known}")
        operands = [self._nested(self._either)]
        while self._take(","):
            operands.append(self._nested(self._either))
        takes_several = name in ("min", "max")
        if takes_several != (len(operands) > 1):
            wanted = "two or more values" if takes_several else "one value"
            raise self._error(position, f"{name} takes {wanted}")
        return self._arithmetic("call", operands, name)


def _has_text(node: Node) -> bool:
    """Whether it is a factor whose levels have no order."""
    return node.kind == "factor" and isinstance(node.value, Levels) and not node.value.is_ordered


def parse(text: str, label: str, factors: Sequence[Factor]) -> Node:
    """`label` names the constraint in an error."""
    if len(text) > MAX_LENGTH:
        raise checks.TooLargeError(f"constraint {label} is over {MAX_LENGTH} characters long")
    return _Parser(text, label, factors).whole()
