"""The t-norms whose thresholds are rational, so that a system is decided exactly."""

from fractions import Fraction
from typing import Any, ClassVar

from bfre_sat.model.t_norms.interface import TNorm, maximum, minimum, number


class Product(TNorm):
    name, is_tame, has_linear_inverse = "product", True, True

    def formula(self, a: Any, u: Any) -> Any:
        return a * u

    def inverse(self, a: Any, t: Any) -> Any:
        return t / a


class Minimum(TNorm):
    name, is_tame, has_linear_inverse = "min", True, True

    def formula(self, a: Any, u: Any) -> Any:
        return minimum(a, u)

    def inverse(self, a: Any, t: Any) -> Any:
        return t


class Lukasiewicz(TNorm):
    name, is_tame, has_linear_inverse = "lukasiewicz", True, True

    def formula(self, a: Any, u: Any) -> Any:
        return a - minimum(a, number(1, u) - u)

    def inverse(self, a: Any, t: Any) -> Any:
        return t + number(1, t) - a


class Hamacher(TNorm):
    """au / (p + (1 − p)(a + u − au)), in a form in which nothing cancels."""

    name = "hamacher"
    allowed: ClassVar[str | None] = "of at least 0"

    @staticmethod
    def allows(p: Fraction) -> bool:
        return p >= 0

    def formula(self, a: Any, u: Any) -> Any:
        one = number(1, a)
        return a * u / (u + self._weight(a) * (one - u))

    def inverse(self, a: Any, t: Any) -> Any:
        pull = t * self._weight(a)
        return pull / (pull + (a - t))

    def _weight(self, a: Any) -> Any:
        return a + number(self.p, a) * (number(1, a) - a)


class Einstein(Hamacher):
    name, allowed = "einstein", None

    def __init__(self) -> None:
        super().__init__(Fraction(2))


class SugenoWeber(TNorm):
    """max(0, (a + u − 1 + pau) / (1 + p)): a line that falls from a at u = 1."""

    name, allowed, has_linear_inverse = "sugeno-weber", "above -1", True

    @staticmethod
    def allows(p: Fraction) -> bool:
        return p > -1

    def formula(self, a: Any, u: Any) -> Any:
        return a - minimum(a, self._slope(a) * (number(1, a) - u))

    def inverse(self, a: Any, t: Any) -> Any:
        return number(1, a) - (a - t) / self._slope(a)

    def _slope(self, a: Any) -> Any:
        return a + (number(1, a) - a) * number(1 / (1 + self.p), a)


class DuboisPrade(TNorm):
    """au / max(a, u, p), which is flat at the level a from u = max(a, p)."""

    name, allowed, has_linear_inverse = "dubois-prade", "from 0 to 1", True

    @staticmethod
    def allows(p: Fraction) -> bool:
        return 0 <= p <= 1

    def formula(self, a: Any, u: Any) -> Any:
        return minimum(a, a / maximum(a, number(self.p, a)) * u)

    def inverse(self, a: Any, t: Any) -> Any:
        return t * maximum(a, number(self.p, a)) / a
