"""A tree as text that reads back as the same tree."""

from collections.abc import Iterable
from fractions import Fraction

from bfre_sat.model.expressions.nodes import Node
from bfre_sat.model.labels import Labels
from bfre_sat.model.spelling import name_in_text, number_in_text


def text_of(node: Node, labels: Labels) -> str:
    return _Printer(labels).text(node)


class _Printer:
    def __init__(self, labels: Labels) -> None:
        self._labels, self._taken = labels, {name.casefold() for name in labels.variable_names}

    def text(self, node: Node) -> str:
        if node.op == "leaf":
            return _total(zip(node.weights, map(self._monomial, node.monomials), strict=True))
        if node.op == "sum":
            return _total(map(self._term, node.weights, node.args))
        if node.op == "product":
            return "".join(map(self._factor, node.args)).replace(
                "/", "*1/", _divides(node.args[0])
            )[1:]
        if node.op == "pi":
            return self._name("pi")
        if node.op == "xlog":
            return self.text(Node.of("product", [*node.args, Node.of("log", node.args)]))
        if node.op != "power":
            return f"{self._name(node.op)}({', '.join(map(self.text, node.args))})"
        base, exponent = node.args
        if exponent.rational == Fraction(1, 2):
            return f"{self._name('sqrt')}({self.text(base)})"
        if _divides(node):
            return f"1/{self._atom(base)}"
        return f"{self._atom(base)}^{self._atom(exponent)}"

    def _name(self, name: str) -> str:
        return f"\\{name}" if name in self._taken else name

    def _monomial(self, key: tuple[int, ...]) -> str:
        names = [name_in_text(self._labels.variable(j)) for j in key]
        return f"{names[0]}^2" if len(set(key)) < len(key) else "*".join(names)

    def _term(self, weight: Fraction, node: Node) -> tuple[Fraction, str]:
        # Read back, a weight would go into a polynomial that stands next to it.
        opening = node.args[0] if node.op == "product" else node
        is_open = weight == 1 or opening.op not in ("leaf", "sum")
        return weight, self.text(node) if is_open else f"({self.text(node)})"

    def _factor(self, node: Node) -> str:
        if _divides(node):
            return f"/{self._atom(node.args[0])}"
        return f"*{self.text(node) if node.op == 'power' else self._atom(node)}"

    def _atom(self, node: Node) -> str:
        text = self.text(node)
        is_compound = node.op in ("leaf", "sum", "product", "power", "xlog")
        is_word = text.replace(".", "").replace("_", "").isalnum()
        return f"({text})" if is_compound and not is_word else text


def _divides(node: Node) -> bool:
    return node.op == "power" and node.args[1].rational == -1


def _total(terms: Iterable[tuple[Fraction, str]]) -> str:
    pieces = []
    for weight, text in terms:
        factors = [number_in_text(abs(weight))] * (abs(weight) != 1 or not text) + [text] * bool(
            text
        )
        pieces += [" - " if weight < 0 else " + ", "*".join(factors)]
    return "-" * (pieces[0] == " - ") + "".join(pieces[1:]) if pieces else "0"
