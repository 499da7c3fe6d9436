"""The labels along an argument's axes, as text: pandas' own, or `mean_variance`'s."""

from typing import Any

from bfre_sat.base.exact.frames import is_pandas
from bfre_sat.base.pickles import PickledByName
from bfre_sat.model.labels import tidy

Names = tuple[str, ...]


class LabelledVector(PickledByName, list[Any]):
    """A list that remembers whose entries it holds."""

    labels: Names | None = None

    def __getstate__(self) -> tuple[list[Any], Names | None]:
        return list(self), self.labels

    def __setstate__(self, state: tuple[list[Any], Names | None]) -> None:
        self[:], self.labels = state


class LabelledMatrix(PickledByName, dict[str, Any]):
    """A sparse square matrix with the same labels along both axes."""

    labels: Names | None = None

    def __getstate__(self) -> tuple[dict[str, Any], Names | None]:
        return dict(self), self.labels

    def __setstate__(self, state: tuple[dict[str, Any], Names | None]) -> None:
        entries, self.labels = state
        self.update(entries)


def vector_labels(value: Any) -> Names | None:
    if isinstance(value, LabelledVector):
        return value.labels
    if not is_pandas(value):
        return None
    is_row = value.ndim == 2 and value.shape[1] != 1
    return _texts(value.axes[1 if is_row else 0])


def matrix_labels(value: Any) -> tuple[Names | None, Names | None]:
    """Of the rows and of the columns."""
    if is_pandas(value) and value.ndim == 2:
        return _texts(value.axes[0]), _texts(value.axes[1])
    columns = _labels_of_rows(value)
    return None, columns.pop() if len(columns) == 1 else None


def square_labels(value: Any) -> tuple[Names | None, Names | None]:
    """Both axes run over the variables, so one that has no labels moves with the other."""
    if isinstance(value, LabelledMatrix):
        return value.labels, value.labels
    rows, columns = matrix_labels(value)
    if rows and columns and set(rows) == set(columns):
        return rows, columns
    has_rows, has_columns = (bool(labels and not is_default(labels)) for labels in (rows, columns))
    return rows if has_rows else columns, columns if has_columns else rows or columns


def is_default(labels: Names) -> bool:
    """Whether they are the 0, 1, 2, … that pandas gives to data without labels."""
    return all(label == str(k) for k, label in enumerate(labels))


def has_unlike_rows(value: Any) -> bool:
    """Whether it is a list of Series that no one set of column labels describes."""
    return len(_labels_of_rows(value)) > 1


def _labels_of_rows(value: Any) -> set[Names | None]:
    is_list = isinstance(value, list | tuple) and not set(map(type, value)) <= {list, tuple}
    return set(map(vector_labels, value)) - {None} if is_list else set()


def without_signs(plus: Names | None, minus: Names | None) -> tuple[Names | None, Names | None]:
    """The columns "tea+" and "tea-" are both the variable tea, as in a problem's table."""
    if not (plus and minus):
        return plus, minus
    if all(name.endswith("+") for name in plus) and all(name[-1:] in ("-", "−") for name in minus):
        return tuple(name[:-1].strip() for name in plus), tuple(name[:-1].strip() for name in minus)
    return plus, minus


def _texts(index: Any) -> Names:
    """As text, so that the 101 of an index matches the "101" of a CSV file's heading."""
    labels = index.tolist()
    return tuple(tidy(" ".join(map(str, k)) if isinstance(k, tuple) else str(k)) for k in labels)
