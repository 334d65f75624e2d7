"""What a layer's correlations tell: its delay, delay spread, SNR and frequency offset.

This is the program of the processor in `measure`. It has no branches, and every value stays
within ±8. Powers are a pair's, on the scale of the correlations.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Generic

from lamafd._receiver.correlate import trusted_lags
from lamafd._receiver.filters import FILTERS, NOISES, SPREADS, WINDOW, wiener
from lamafd._receiver.scalars import CORDIC_GAIN, COUNT, Lookup, Scalars, T
from lamafd._spec.design import MOST_PRBS
from lamafd._spec.dmrs import pair_spacing
from lamafd._spec.receiver.measuring import GAPS, LAGS
from lamafd._spec.tags import STEPS_IN_ANGLE

# Half the mean squared difference at a lag is the noise, plus a series in the lag's square. These
# weights of the lags 1, 2, … cancel the first terms of that series, and leave the noise.
_NOISE_WEIGHTS = {1: (1, 0, 0, 0), 2: (4, -1, 0, 0), 4: (56, -28, 8, -1)}
_LEAST_POWER = 2.0**-7  # of the energy. A scheduled layer is more likely faint than absent
_FAINT = 16  # standard errors of a correlation. Below that, no delay spread can be measured
_USUAL_SPREAD = 1  # of SPREADS, which a faint layer is taken to have
_PRIOR = 4  # the concentration of a von Mises prior on an angle, which favours ±0.5 rad
_MOST_CALIBRATION, _MOST_GAIN = 4, 2
_MANY_PAIRS = 6  # with which all lags are trusted

_RECIPROCAL = Lookup(3 * MOST_PRBS + 1, lambda n: 1 / n if n else 0)
_INVERSE_ROOT = Lookup(3 * MOST_PRBS + 1, lambda n: n**-0.5 if n else 0)
_PER_SUBCARRIER = Lookup(2, lambda type_2: 1 / pair_spacing(1 + type_2))
_OVERLAPPING = Lookup(2, lambda type_2: 1 if type_2 else 2 / 3)  # for each pair
# By the pairs, up to _MANY_PAIRS:
_TERMS = Lookup(_MANY_PAIRS + 1, lambda n: min(n, LAGS))
_MISSING_TERMS = Lookup(_MANY_PAIRS + 1, lambda n: sum(range(min(n, LAGS) + 1)) / LAGS)
_SPREAD_SCALE = Lookup(_MANY_PAIRS + 1, lambda n: 1.5 / trusted_lags(n) ** 2)


@cache
def _noise_weight(lag: int) -> Lookup:
    def weight(pairs: int) -> float:
        weights = _NOISE_WEIGHTS[trusted_lags(pairs)]
        return weights[lag - 1] / sum(weights)

    return Lookup(_MANY_PAIRS + 1, weight)


@cache
def _is_last(lag: int) -> Lookup:
    return Lookup(_MANY_PAIRS + 1, lambda pairs: lag == trusted_lags(pairs))


@cache
def _of_filter(name: str) -> Lookup:
    """By the window's PRBs, then `shared`, then the DM-RS type, then the filter's number."""

    def entry(index: int) -> float:
        bank, number = divmod(index, FILTERS)
        chosen = wiener(1 + bank % 2, 1 + bank // 4, number, bool(bank & 2))
        return float(min(max(getattr(chosen, name), 0), _MOST_GAIN))

    return Lookup(4 * WINDOW * FILTERS, entry)


_FIRST_OF_BANK = Lookup(4 * WINDOW, lambda bank: bank * FILTERS * COUNT)


@dataclass(frozen=True)
class Sum(Generic[T]):
    energy: T
    re: T
    im: T


@dataclass(frozen=True)
class Settings(Generic[T]):
    """In the order of the stream. All but the last are counts."""

    last_prb: T
    last_position: T
    last_less_first_symbol: T
    double_symbols: T
    type_2: T
    shared: T
    antennas: T
    given_step: T  # stands in for the frequency offset where there is only one DM-RS position


@dataclass(frozen=True)
class Results(Generic[T]):
    """The fields of the record `measured`, in its order and not yet in their formats."""

    delay_step: T
    frequency_step: T
    filter: T
    share: T
    leverage: T
    opening_re: T
    opening_im: T
    closing_re: T
    closing_im: T


class Program(Generic[T]):
    """`sums` are those at the lags 0 to LAGS, and then those across the gaps."""

    def __init__(self, scalars: Scalars[T], sums: Sequence[Sum[T]], settings: Settings[T]) -> None:
        self.m, self.settings = scalars, settings
        self.energy, self.along, self.across = sums[0].energy, sums[1:-GAPS], sums[-GAPS:]
        prbs = settings.last_prb + COUNT
        self.pairs = prbs + prbs + scalars.if_negative(settings.type_2 - COUNT, prbs)
        self.few_pairs = scalars.least(self.pairs, _MANY_PAIRS * COUNT)
        self.positions = settings.last_position + COUNT
        self.per_position = scalars.lookup(_RECIPROCAL, self.positions)

    def run(self) -> Results[T]:
        m, energy = self.m, self.energy
        polars = [self._polar(each.re, each.im) for each in self.along]
        noise, spread = self._noise_and_spread([size for size, _ in polars])
        power = energy - noise

        # Adding a real number to a correlation draws its angle toward 0, as far as it is uncertain.
        counts = self.pairs, self.positions, self.settings.antennas
        roots = [m.lookup(_INVERSE_ROOT, count) for count in counts]
        error = m.times(noise, m.times(m.times(roots[0], roots[1]), roots[2]))
        prior = m.least(m.times(m.times(error, _PRIOR), self._ratio(error, power)), 1)
        gaps = [self._polar(each.re + prior, each.im) for each in self.across]

        margin = m.times(power, 1 / _FAINT) - error

        def if_faint(value: T, otherwise: T) -> T:
            return otherwise + m.if_negative(margin, value - otherwise)

        faint_delay = self._faint_delay(polars, prior)
        gap_sizes = [size - prior for size, _ in gaps]
        power = if_faint(self._faint_power(polars, gap_sizes, faint_delay, error), power)
        noise, power = energy - power, m.most(power, m.times(energy, _LEAST_POWER))
        spread = if_faint(m.constant(_USUAL_SPREAD * len(NOISES) * COUNT), spread)
        delay = if_faint(faint_delay, polars[0][1])
        delay_step = m.times(delay, m.lookup(_PER_SUBCARRIER, self.settings.type_2))
        frequency_step = self._frequency_step(gaps)

        def toward_root(step: T) -> list[T]:
            return [m.times(power, part) for part in m.phasor(m.times(step, -STEPS_IN_ANGLE))]

        return Results(
            delay_step,
            frequency_step,
            *self._filter(power, noise, spread),
            *toward_root(frequency_step),
            *toward_root(delay_step),
        )

    def _noise_and_spread(self, sizes: list[T]) -> tuple[T, T]:
        """The spread is the number of the first filter that has it.

        It is well above the measured one. A filter that is too wide lets a little more noise
        through. One that is too narrow cuts off echoes, and no SNR mends that.
        """
        m, of_noise, of_last = self.m, [], []
        for lag, (size, each) in enumerate(zip(sizes, self.along, strict=True), start=1):
            terms = m.most(self.pairs - lag * COUNT, 0)
            to_all_pairs = m.times(m.lookup(_RECIPROCAL, terms), lag) + 1
            difference = each.energy - size
            weight = m.lookup(_noise_weight(lag), self.few_pairs)
            of_noise.append(m.times(difference, m.times(weight, to_all_pairs)))
            if lag in _NOISE_WEIGHTS:
                weight = m.lookup(_is_last(lag), self.few_pairs)
                of_last.append(m.times(difference, m.times(weight, to_all_pairs)))
        noise = m.least(m.most(_total(of_noise), 0), self.energy)
        last = _total(of_last)
        lost = m.times(last - noise, m.lookup(_SPREAD_SCALE, self.few_pairs))
        return noise, self._steps_below(SPREADS, lost, self.energy - last, len(NOISES))

    def _frequency_step(self, gaps: list[tuple[T, T]]) -> T:
        m, settings = self.m, self.settings
        angles = [
            m.if_negative(
                m.constant(0) - m.least(size, settings.last_position - gap * COUNT), angle
            )
            for gap, (size, angle) in enumerate(gaps)
        ]
        span = settings.last_less_first_symbol - settings.double_symbols
        given = m.if_negative(settings.last_position - COUNT, settings.given_step)
        return m.times(_total(angles), m.lookup(_RECIPROCAL, span)) + given

    def _faint_delay(self, polars: list[tuple[T, T]], prior: T) -> T:
        """The angle at lag 1, from the lags 1, 2 and 4. Each counts by lag² × its size."""
        m, first = self.m, self.along[0]
        delay = m.polar(first.re + prior, first.im)[1]
        certainty = m.times(polars[0][0] + prior, 1 / LAGS**2) + COUNT
        for lag in (2, 4):
            size, angle = polars[lag - 1]
            own = m.times(size, (lag / LAGS) ** 2)
            certainty = certainty + own
            share = m.times(m.quotient(own, certainty), 1 / lag)
            delay = delay + m.times(share, m.turned_back(angle, m.times(delay, lag)))
        return delay

    def _faint_power(self, polars: list[tuple[T, T]], gap_sizes: list[T], delay: T, error: T) -> T:
        """From all correlations together."""
        m = self.m
        # The terms of all those sums, for each term of the energy.
        missing = m.times(m.lookup(_RECIPROCAL, self.pairs), LAGS)
        missing = m.times(missing, m.lookup(_MISSING_TERMS, self.few_pairs))
        gaps = m.constant(1) - self.per_position
        gaps = m.times(gaps, m.lookup(_OVERLAPPING, self.settings.type_2))
        half_mean = self._ratio(m.constant(0.5), m.lookup(_TERMS, self.few_pairs) - missing + gaps)
        mean = half_mean + half_mean
        aligned = [
            m.times(m.times(size, mean), m.phasor(angle - m.times(delay, lag))[0])
            for lag, (size, angle) in enumerate(polars, start=1)
        ]
        power = _total([m.times(_total(gap_sizes), mean), *aligned])
        # Noise alone would pass for a little power, and make the LLRs too sure.
        shrunk = power - m.times(error, self._ratio(m.times(error, 0.5), power))
        return m.least(m.most(shrunk, 0), self.energy)

    def _filter(self, power: T, noise: T, spread: T) -> tuple[T, T, T]:
        """The number of the one for the nearest SNR, a symbol's share, and the leverage.

        Those two have the gain with which E[ĥ* h] = E|ĥ|², so that the estimate's error acts as
        noise. A Wiener filter needs none at its own SNR, but the bank's SNRs are far apart.
        """
        m, settings = self.m, self.settings
        per_position = self.per_position
        averaged = m.times(noise, per_position + per_position)
        third = m.times(noise, m.times(per_position, 2 / 3))
        number = spread + self._steps_below(NOISES, third, power, 1)
        window = m.least(settings.last_prb, (WINDOW - 1) * COUNT)
        bank = m.times(window, 4) + settings.shared + settings.shared + settings.type_2
        index = m.lookup(_FIRST_OF_BANK, bank) + number
        overlap, signal_gain, noise_gain, leverage = (
            m.lookup(_of_filter(name), index)
            for name in ("overlap", "signal_gain", "noise_gain", "leverage")
        )
        wanted = m.times(m.times(overlap, 1 / _MOST_CALIBRATION), power)
        gain = self._ratio(wanted, m.times(signal_gain, power) + m.times(noise_gain, averaged))
        symbols = self.positions + m.if_negative(
            m.constant(0) - settings.double_symbols, self.positions
        )
        share = m.times(m.lookup(_RECIPROCAL, symbols), _MOST_CALIBRATION)
        return number, m.times(gain, share), m.times(m.times(gain, _MOST_CALIBRATION), leverage)

    def _steps_below(self, steps: Sequence[float], part: T, whole: T, each: int) -> T:
        """The count of those below part / whole, without the last, times `each`."""
        m = self.m
        return _total([m.if_negative(m.times(whole, s) - part, each * COUNT) for s in steps[:-1]])

    def _polar(self, re: T, im: T) -> tuple[T, T]:
        size, angle = self.m.polar(re, im)
        return self.m.times(size, 1 / CORDIC_GAIN), angle

    def _ratio(self, part: T, whole: T) -> T:
        """At most 1, and 0 for a part of 0."""
        return self.m.quotient(part, self.m.most(whole, part + COUNT))


def _total(terms: Sequence[T]) -> T:
    """As a tree, which the processor adds sooner than a chain."""
    half = len(terms) // 2
    return _total(terms[:half]) + _total(terms[half:]) if half else terms[0]
