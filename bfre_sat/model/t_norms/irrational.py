"""The t-norms whose thresholds are irrational, so that a system counts as computed.

Each formula is arranged so that no power overflows and little cancels, however large or small p
is. A poorer form would be as sound, but its wide enclosures would all need high precision.
"""

from fractions import Fraction
from typing import Any

from bfre_sat.model.t_norms.interface import TNorm

# Below this p, the logarithms in Frank's usual formulas are of small differences.
SMALL_BASE = Fraction(1, 10)


class Frank(TNorm):
    """log_p(1 + (pᵃ − 1)(pᵘ − 1) / (p − 1))."""

    name, allowed, is_rational, is_strict = "frank", "above 0, and not 1", False, True

    @staticmethod
    def allows(p: Fraction) -> bool:
        return 0 < p != 1

    def formula(self, a: Any, u: Any) -> Any:
        log_p, span = self._log_p(a), a.number(self.p - 1)
        if self.p >= SMALL_BASE:
            return ((a * log_p).expm1() * ((u * log_p).expm1() / span)).log1p() / log_p
        less, more = a.minimum(u), a.maximum(u)
        ends = ((a.number(1) - more) * log_p).expm1() * (less * log_p).expm1()
        return less + (-ends * ((more - less) * log_p).exp() / span).log1p() / log_p

    def inverse(self, a: Any, t: Any) -> Any:
        log_p = self._log_p(a)
        whole, part = (a * log_p).expm1(), (t * log_p).expm1()
        if self.p >= SMALL_BASE:
            return (part / whole * a.number(self.p - 1)).log1p() / log_p
        rest = ((a - t) * log_p).expm1() + ((a.number(1) - t) * log_p).exp() * part
        return t + (rest / whole).log() / log_p

    def _log_p(self, like: Any) -> Any:
        is_small = self.p < SMALL_BASE
        return like.number(self.p).log() if is_small else like.number(self.p - 1).log1p()


class PowerOfGenerator(TNorm):
    """The additive generator is gᵖ, so g(T) is the p-norm of g(a) and g(u)."""

    allowed, is_rational = "above 0", False

    def g(self, u: Any) -> Any:
        raise NotImplementedError

    def g_inverse(self, s: Any) -> Any:
        raise NotImplementedError

    def formula(self, a: Any, u: Any) -> Any:
        p, less, more = a.number(self.p), self.g(a.maximum(u)), self.g(a.minimum(u))
        return self.g_inverse(more * (less / more).power(p).root_1p(p))

    def inverse(self, a: Any, t: Any) -> Any:
        p, whole = a.number(self.p), self.g(t)
        return self.g_inverse(
            whole * (-(self.g(a) / whole).power_m1(p)).power(a.number(1 / self.p))
        )


class Yager(PowerOfGenerator):
    name = "yager"

    def g(self, u: Any) -> Any:
        return u.number(1) - u

    def g_inverse(self, s: Any) -> Any:
        return (s.number(1) - s).maximum(s.number(0))


class Dombi(PowerOfGenerator):
    name, is_strict = "dombi", True

    def g(self, u: Any) -> Any:
        return (u.number(1) - u) / u

    def g_inverse(self, s: Any) -> Any:
        return s.number(1) / (s.number(1) + s)


class AczelAlsina(PowerOfGenerator):
    name, is_strict = "aczel-alsina", True

    def g(self, u: Any) -> Any:
        return -u.log()

    def g_inverse(self, s: Any) -> Any:
        return (-s).exp()


class SchweizerSklar(TNorm):
    """max(0, aᵖ + uᵖ − 1)^(1/p)."""

    name, allowed, is_rational = "schweizer-sklar", "other than 0", False

    def __init__(self, p: Fraction) -> None:
        super().__init__(p)
        self.is_strict = p < 0

    @staticmethod
    def allows(p: Fraction) -> bool:
        return p != 0

    def formula(self, a: Any, u: Any) -> Any:
        p, less, more = a.number(self.p), a.minimum(u), a.maximum(u)
        return less * (-(more / less).power(p) * more.power_m1(-p)).root_1p(p)

    def inverse(self, a: Any, t: Any) -> Any:
        p = a.number(self.p)
        if self.p > 0:
            return (a.power(p) * (t / a).power_m1(p)).root_1p(p)
        if self.p < -1:
            # The same as below, but a sum of two terms that are not negative.
            return t * (t.power(-p) - (t / a).power_m1(-p)).power(a.number(1 / self.p))
        return t * ((t / a).power(-p) * a.power_m1(-p)).root_1p(p)
