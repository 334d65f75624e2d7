import math

import pytest

from lamafd import Design
from lamafd._channels.model import ChannelModel
from lamafd._channels.sources import IidChannels
from lamafd._spec.design import core_of
from lamafd._studies.budget import Assessment, Check, Judge
from lamafd._studies.cost import cost
from lamafd._studies.goal import Goal
from lamafd._studies.quality import Draws, measure
from lamafd._studies.ranges import measured_formats
from lamafd._studies.search import Candidate, Move, descend
from lamafd._studies.workers import local_workers

DESIGN = Design().resolved()
CHANNELS = ChannelModel(IidChannels(96, 16))


@pytest.mark.parametrize("signal", Design().resolved().formats)
def test_a_bit_less_in_any_signal_costs_less(signal):
    assert cost(Move(signal, fraction=1).applied(DESIGN)) < cost(DESIGN)


def test_the_search_spends_the_budget_where_it_saves_most():
    def assess(design):  # each fraction bit less quadruples a signal's harm
        loss = sum(4.0 ** -core_of(design).formats[name].fraction for name in ("h", "n0"))
        sound = all(core_of(design).formats[name].integer >= 0 for name in ("h", "n0"))
        return Candidate(
            design, Assessment([Check("loss", loss if sound else 1, 0.02, "dB")], [], [])
        )

    # Where mrc's products move into LUTs it needs twice as many, and one bit less costs more.
    in_dsp_blocks = DESIGN.replace(hardware={"lut_products": 0})
    *_, last = descend(assess(in_dsp_blocks), ["h", "n0"], assess, share=1)
    # 4^-3 + 4^-4 is the most that fits, and h, which feeds every multiplier, gets the larger part.
    assert (last.design.formats["h"], last.design.formats["n0"]) == ("s4/3", "u4/4")


def test_integer_bits_follow_the_measured_peaks():
    equal, spread = (
        measured_formats(
            Design(), ChannelModel(IidChannels(96, 16), power_spread_db=db), [4], seed=1
        )
        for db in (0, 10)
    )
    # Half a million entries reach about 5σ = 0.36, and diag(G) about twice its mean of 1/3.
    # Each gets one bit to spare.
    assert (equal["h"].integer, equal["gram"].integer) == (-1 + 1, 0 + 1)
    assert spread["w"].integer > equal["w"].integer + 3


def assessed(**formats):
    with local_workers(1) as workers:
        judge = Judge(
            Design(),
            Goal(0.1, 1e-3, -5, 30, 3.6),
            Draws(CHANNELS, (1,), 0, 200_000),
            20_000,
            workers,
        )
        return judge.assess(Design(formats=formats))


def test_rounding_y_loses_what_its_noise_predicts():
    n0, step = 10**-0.37 / 6, 2.0**-3
    predicted = 10 * math.log10(1 + step**2 / 6 / n0)  # 0.16 dB
    for loss in assessed(y="s6/3").losses[:2]:
        assert abs(loss.value - predicted) < 2 * loss.interval < 0.15


@pytest.mark.parametrize(
    ("formats", "failing"),
    [({"llr": "s3/0"}, "the LLRs'"), ({"variance": "u2/2"}, "the variance's error")],
)
def test_outputs_that_no_symbol_error_shows_are_checked_too(formats, failing):
    assessment = assessed(**formats)
    assert abs(assessment.loss_db) < 0.03
    assert assessment.failures()[0].name.startswith(failing)


def test_an_inverse_that_fails_only_on_rare_channels_is_seen():
    design = Design(antennas=6, users=4, clusters=1, equalizer="lmmse")
    channels = ChannelModel(IidChannels(6, 4))

    def mse_shares(**formats):
        with local_workers(1) as workers:
            draws = Draws(channels, (1,), 0, 20_000)
            judge = Judge(design, Goal(0.1, None, 20, 25, 10), draws, 20_000, workers)
            guards = judge.assess(design.replace(formats=formats)).guards
        return {check.name: check.share for check in guards if "MSE" in check.name}

    assert max(mse_shares().values()) < 0.5
    *usual, hardest = mse_shares(spread="u11/6").values()
    assert max(usual) < hardest > 1


def test_a_search_scores_live_layers_only():
    design = Design(antennas=8, users=4, clusters=1, equalizer="lmmse")
    draws = Draws(ChannelModel(IidChannels(8, 4), layers=(1, 1)), (1,), 20, 14 * 4 * 200)
    with local_workers(1) as workers:
        ((own, ideal),) = measure(design, [draws], workers)
    assert (own.symbols, own.ser, own.flagged.sum()) == (14 * 200, 0, 0)
    assert own.rate_gap < 1e-3
    assert own.variance_rms_db < 0.1
    # Alone, a layer's error is N0 = U/B / SNR over its column's energy, whose mean inverse is 8/7.
    assert ideal.mse == pytest.approx(0.005 * 8 / 7, rel=0.1)


def test_a_resumed_run_can_check_a_guard_that_another_judge_assessed():
    design = Design.load("tiny")
    draws = Draws(ChannelModel(IidChannels(8, 2)), (1,), 0, 1000)
    with local_workers(1) as workers:
        first, resumed = (
            Judge(design, Goal(0.1, 0.01, 0, 6, 5), draws, 1000, workers) for _ in "12"
        )
        guard = first.assess(design).guards[0]
        assert resumed.again(design, guard) == guard
