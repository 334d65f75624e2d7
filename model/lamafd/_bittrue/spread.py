"""The diagonal of the inverse K = (G + N0 I)⁻¹, and from it each user's bias correction and τ."""

from dataclasses import dataclass

from lamafd._bittrue.balance import Balanced
from lamafd._bittrue.datapath import Datapath
from lamafd._bittrue.divide import divide
from lamafd._bittrue.factorise import Factor
from lamafd._bittrue.fixed import ONE, Fixed, where
from lamafd._bittrue.inverse_tables import ill_conditioned_spread, one_as
from lamafd._bittrue.reciprocal import reciprocal
from lamafd._spec.design import equalizer_of


@dataclass(frozen=True)
class Reliability:
    """(..., U). All are 0 for a user whom this equalizer does not hear."""

    unbias: Fixed
    tau: Fixed
    rho: Fixed


def spread(path: Datapath, channel: Balanced, factor: Factor) -> Reliability:
    """diag(K) is the sum of |L⁻¹|² / pivot down each column.

    L-MMSE has μ = 1 − N0 diag(K), unbias = 1/μ and τ = (1 − μ)/μ. ZF has τ = N0 diag(K).
    """
    design = path.design
    energy = path.narrow("energy", path.narrow("rough", factor.inverse).squared_magnitude())
    terms = divide(path, "spread", energy, factor.pivots[..., None])
    diagonal = path.narrow("spread", terms.sum(axis=-2))
    shortfall = path.narrow("shortfall", channel.loading * diagonal)

    ill_conditioned = (diagonal.raw >= ill_conditioned_spread(design).raw) & ~channel.silent
    path.flag(ill_conditioned | factor.broken[..., None])
    heard = ~(diagonal.is_largest | factor.broken[..., None] | channel.silent)
    if equalizer_of(design).needs_full_rank:
        path.flag(factor.singular[..., None])
        unbias = one_as(design, "unbias")
    else:
        mu = path.inside("mu").narrow("shortfall", (ONE - shortfall).positive_part())
        unbias = path.narrow("unbias", reciprocal(design, mu).exact)
        heard &= ~unbias.is_largest  # so faint that z would stay biased

    unbias = path.traced("unbias", where(heard, unbias))
    tau = path.traced(
        "tau", path.narrow("tau", shortfall * unbias).at_least_one_lsb(unbias.raw != 0)
    )
    return Reliability(unbias, tau, path.narrow("rho", reciprocal(design, tau).exact))
