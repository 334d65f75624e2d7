"""Small plots that a page holds as SVG. Matplotlib would take a minute for hundreds of them."""

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike, NDArray

_LEFT, _RIGHT, _TOP, _BOTTOM = 50, 10, 8, 38  # margins in pixels, with room for the labels
_FINE = 2  # a path's units in a pixel, since whole numbers make it short


@dataclass(frozen=True)
class Axis:
    label: str
    low: float
    high: float
    pixels: int
    least_step: float = 1

    def place(self, values: ArrayLike) -> NDArray[np.float64]:
        """In pixels from the low end. A value beyond an end lies on it."""
        shares = (np.asarray(values, float) - self.low) / (self.high - self.low)
        return np.asarray(self.pixels * shares.clip(0, 1))

    @property
    def ticks(self) -> list[tuple[float, str]]:
        least = max((self.high - self.low) * 34 / self.pixels, self.least_step)
        decade = 10 ** math.floor(math.log10(least))
        step = next(each * decade for each in (1, 2, 5, 10) if each * decade >= least)
        values = [
            n * step for n in range(math.ceil(self.low / step), math.floor(self.high / step) + 1)
        ]
        return [(round(float(self.place(v)), 1), f"{v:g}".replace("-", "−")) for v in values]


@dataclass(frozen=True)
class Plot:
    """The macro in plot.html.j2 draws it. Each path has a class, which gives its look."""

    x: Axis
    y: Axis
    paths: list[tuple[str, str]] = field(default_factory=list)

    fine = _FINE
    origin = (_LEFT, _TOP)

    @property
    def size(self) -> tuple[int, int]:
        return _LEFT + self.x.pixels + _RIGHT, _TOP + self.y.pixels + _BOTTOM

    def line(self, look: str, x: ArrayLike, y: ArrayLike) -> None:
        self.paths.append((look, "M" + " ".join(self._points(x, y))))

    def steps(self, look: str, first: int, y: ArrayLike) -> None:
        """A level for each whole number from `first` on."""
        edges = first - 0.5 + np.arange(np.size(y) + 1)
        self.line(look, np.repeat(edges, 2)[1:-1], np.repeat(y, 2))

    def dots(self, look: str, x: ArrayLike, y: ArrayLike) -> None:
        self.paths.append((look, "".join(f"M{each}h0" for each in self._points(x, y))))

    def _points(self, x: ArrayLike, y: ArrayLike) -> list[str]:
        pixels = np.stack([self.x.place(x), self.y.pixels - self.y.place(y)], axis=-1)
        return [f"{a} {b}" for a, b in np.rint(_FINE * pixels).astype(int).reshape(-1, 2).tolist()]
