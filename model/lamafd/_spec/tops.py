"""The tops of a design: the whole core, and its parts for separate chips."""

from dataclasses import dataclass

from lamafd._spec.design import Design
from lamafd._spec.frames import Frame, input_frames, link_frame, z_frame

TOP, NODE_TOP, FUSION_TOP = "lamafd_top", "lamafd_node_top", "lamafd_fusion_top"


@dataclass(frozen=True)
class Top:
    name: str
    purpose: str
    clusters: list[int]  # that are inside
    merged: int  # links into its node; 0 if it has none
    inputs: dict[str, Frame]
    output: str
    output_frame: Frame

    @property
    def mask(self) -> str:
        return "active_clusters" if self.clusters else "active_links"


def cluster_top(cluster: int) -> str:
    return f"lamafd_cluster_{cluster}_top"


def tops(design: Design, links: int | None = None) -> list[Top]:
    """The whole core comes first. A node on its own has `links` inputs, or one for each cluster."""
    clusters, inputs = list(range(len(design.cluster_sizes))), input_frames(design)
    link, z, merged = link_frame(design), z_frame(design), links or len(clusters)
    link_inputs = {f"link_{index}": link for index in range(merged)}
    alone = [
        Top(
            cluster_top(c),
            f"Cluster {c} on a chip of its own. It serves any cluster of {size} antennas.",
            [c],
            0,
            {name: inputs[name] for name in (f"h_{c}", f"y_{c}")},
            "link",
            link,
        )
        for c, size in enumerate(design.cluster_sizes)
    ]
    return [
        Top(TOP, "The whole core.", clusters, len(clusters), inputs, "z", z),
        *alone,
        Top(NODE_TOP, "A node inside the fusion tree.", [], merged, link_inputs, "link", link),
        Top(FUSION_TOP, "The root of the fusion tree.", [], merged, link_inputs, "z", z),
    ]
