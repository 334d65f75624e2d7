"""The blocks that carry the clusters' results to the root, and fuse them.

In FD a link carries votes, and in PD each cluster's terms of G and m.
"""

from collections.abc import Mapping
from dataclasses import replace

from lamafd._spec.blocks import Block, Port, Products, Work, for_each_user, gram_beats, link_beats
from lamafd._spec.compact import FrameLayout
from lamafd._spec.core import Core
from lamafd._spec.signals import LLR_CONSTANT


def _link(core: Core, antennas: int) -> Work:
    """At each end of a compact link, a short frame may wait behind a long one of the other kind."""
    waiting = core.compact * 2 * abs(core.link_beats - gram_beats(core) // core.users)
    return Work(link_beats(core) + core.pd * (gram_beats(core) + waiting))


def _scales_each_user(core: Core, antennas: int) -> Work:
    return for_each_user(core, 2)


def _fusion_products(core: Core) -> Products:
    weighted, rho = (core.formats[n].summed(len(core.equalizer_sizes)) for n in ("weighted", "rho"))
    thresholds = [(rho, LLR_CONSTANT)] if core.constellation.code else []
    return [("numerator", "reciprocal"), (weighted, LLR_CONSTANT), *thresholds]


_LINK, _GRAM = Port("link"), Port("gram_beat")
_MRC = Port("mrc_beat", "mrc", link_users=True)


def _on_link(
    name: str, part_of: str, inputs: Mapping[str, Port] = {"in": _LINK}, out: Port = _LINK
) -> Block:
    return Block(name, _link, inputs, {"out": out}, part_of=part_of)


WEIGH = Block(
    "weigh",
    _scales_each_user,
    {"in": Port("equalized")},
    {"out": Port("vote")},
    products=lambda core: [("z", "rho")],
)
SEND_VOTE = _on_link("send_vote", "link", {"in": Port("vote")})
SEND_ESTIMATE = replace(SEND_VOTE, inputs={"in": Port("equalized")})  # for the compact link
SEND_TERMS = _on_link("send_terms", "link", {"gram": _GRAM, "mrc": _MRC})
LINK_OUT, LINK_IN = _on_link("link_out", "link"), _on_link("link_in", "root")

ROUND_VOTE, ROUND_TERMS = _on_link("round_vote", "link"), _on_link("round_terms", "link")
WIDEN_TERMS = _on_link("widen_terms", "root")
WIDEN_VOTE = replace(
    _on_link("widen_vote", "weigh"),
    work=_scales_each_user,
    products=lambda core: [("link_z", "link_rho")],
)

RECEIVE_VOTE = _on_link("receive_vote", "root", out=Port("votes"))
RECEIVE_TERMS = Block(
    "receive_terms", _link, {"in": _LINK}, {"gram": _GRAM, "mrc": _MRC}, part_of="root"
)
MIRROR = _on_link("mirror", "", {"in": _GRAM}, _GRAM)
FUSION = Block(
    "fusion",
    _scales_each_user,
    {"in": Port("votes")},
    {"out": Port("fused")},
    products=_fusion_products,
)


def pack(frames: FrameLayout) -> Block:
    block = _on_link("pack", "", out=Port(bits=frames.beat, last=True))
    sizes = {"part": frames.part, "third": frames.third, "entry": frames.entry, "data": frames.beat}
    return replace(block, parameters={f"{name}_w": bits for name, bits in sizes.items()})


def unpack(frames: FrameLayout) -> Block:
    packing = pack(frames)
    return replace(
        packing, name="unpack", inputs={"in": packing.outputs["out"]}, outputs={"out": _LINK}
    )


def node(links: int) -> Block:
    block = _on_link("node", "", {"in": Port("link", count=links)})
    return replace(block, parameters={"links": links})


def downsize(core: Core, user_bits: int) -> Block:
    """From a link's beats of m to the equalizer's, which have fewer users."""
    users = core.parallelism.users_per_beat
    count = core.parallelism.link_users // users
    return Block(
        "downsize",
        lambda core, antennas: for_each_user(core, 0),
        {"in": _MRC},
        {"out": Port("mrc_beat")},
        parameters={"width": users * user_bits, "count": count, "items": core.user_beats},
        part_of="root",
    )
