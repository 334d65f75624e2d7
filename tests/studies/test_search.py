import math

import pytest

from lamafd import Design
from lamafd._channels.model import ChannelModel
from lamafd._channels.sources import IidChannels
from lamafd._reports.exploration import cost_plot
from lamafd._spec.design import core_of
from lamafd._studies.budget import Assessment, Check, Judge
from lamafd._studies.cost import cost
from lamafd._studies.explore import Exploration
from lamafd._studies.goal import Goal, Request
from lamafd._studies.prices import bit_prices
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


def judged_by_fraction_bits(design):
    """Each bit less in h or y quadruples its loss. Without an integer bit of z, a guard fails."""
    formats, usual = core_of(design).formats, core_of(DESIGN).formats
    h, y = (4.0 ** (usual[name].fraction - formats[name].fraction) for name in ("h", "y"))
    flagged = 0.6 if formats["z"].integer == usual["z"].integer else 5
    loss, guard = Check("loss", 0.02 * h + 0.005 * y, 0.08, "dB"), Check("flags", flagged, 1, "%")
    return Candidate(design, Assessment([loss], [guard], []))


def test_bits_are_ranked_by_their_harm_and_name_the_limit_that_they_break():
    prices = bit_prices(DESIGN, ["y", "h", "z"], judged_by_fraction_bits)
    harmful, free = prices[:3], prices[3:]
    assert [(p.signal, p.bit, p.format, p.breaks, p.limit) for p in harmful] == [
        ("z", "integer", "s13/10", True, "flags"),
        ("h", "fraction", "s11/10", True, "loss"),
        ("y", "fraction", "s11/8", False, "loss"),  # although the guard is nearer to its limit
    ]
    assert [p.added_loss_db for p in harmful] == pytest.approx([0, 0.06, 0.015])
    assert (harmful[2].share_before, harmful[2].share) == pytest.approx((0.3125, 0.5))
    assert harmful[1].saved_cost == cost(DESIGN) - cost(Move("h", 1).applied(DESIGN))
    assert [(p.added_loss_db, p.breaks) for p in free] == [(0, False)] * 3


def test_a_format_that_cannot_shrink_has_no_price():
    shortest = DESIGN.replace(formats={**DESIGN.formats, "llr": "s2/0"})
    assert bit_prices(shortest, ["llr"], judged_by_fraction_bits) == []


def test_the_plot_marks_the_designs_that_fail_a_limit_beside_the_loss():
    sound, flagged = (judged_by_fraction_bits(d) for d in (DESIGN, Move("z", 0, 1).applied(DESIGN)))
    request = Request(DESIGN, CHANNELS, 0.08, 1e-3, None, 1, 1)
    found = Exploration(
        request, winner=sound, trials=[sound, flagged], uniform={8: flagged, 9: sound}
    )
    costs = {line.get_label(): list(line.get_xdata()) for line in cost_plot(found).axes[0].lines}
    assert costs["uniform, fails another limit"] == [flagged.cost / 1000]
    assert costs["tried, fails another limit"] == [flagged.cost / 1000]
    assert costs["uniform, in bits"] == costs["tried"] == [sound.cost / 1000]
