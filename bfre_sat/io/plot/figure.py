"""A Figure that a notebook shows even if pyplot was never imported."""

import io

from matplotlib import rc_context
from matplotlib.figure import Figure

from bfre_sat.io.plot.scene import STYLE


class Picture(Figure):  # type: ignore[misc]
    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        with rc_context(STYLE):
            self.savefig(image, format="png")
        return image.getvalue()
