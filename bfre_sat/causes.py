"""Why a system is inconsistent, when no search is needed to see it."""

from bfre_sat.formula import Formula


def plain_cause(formula: Formula) -> str | None:
    if len(formula.crossed):
        j = int(formula.crossed[0])
        return (
            f"row {formula.lower_row[j] + 1} needs x{j + 1} >= {formula.lower.fraction(j)}, "
            f"but row {formula.upper_row[j] + 1} needs x{j + 1} <= {formula.upper.fraction(j)}"
        )
    if len(rows := formula.unreached_rows):
        return f"nothing reaches row {rows[0] + 1} within the bounds that the rows set"
    return None
