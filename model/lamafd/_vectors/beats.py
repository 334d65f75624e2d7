"""Turns the model's signals into the beats of the core's streams, and back."""

import numpy as np

from lamafd._arrays import Bools, Complexes, Ints, Reals
from lamafd._bittrue.datapath import Datapath
from lamafd._bittrue.fixed import Complex, Fixed
from lamafd._bittrue.fusion import Fused
from lamafd._engine.run import Results
from lamafd._spec.design import Design, core_of
from lamafd._spec.frames import h_frame, y_frame, z_frame, z_places
from lamafd._spec.tags import tag_width
from lamafd._vectors.hexfile import column_of, table_of


def _is_last(count: int) -> Ints:
    return (np.arange(count) == count - 1).astype(np.int64)


def _interleaved(values: Complex) -> list[Ints]:
    """Columns re, im, re, im … from the last axis."""
    return [
        part.raw[..., i] for i in range(values.re.raw.shape[-1]) for part in (values.re, values.im)
    ]


def _paired(parts: Fixed) -> Complex:
    return Complex(parts[..., 0::2], parts[..., 1::2])


def input_beats(
    design: Design, h: Complex, y: Complex, n0: Fixed, modulation: Ints, tags: Ints
) -> dict[str, Ints]:
    """Each input stream's table. The sequence numbers are 0, so the clusters count for themselves.

    h is (K, B, U), y (K, N, B), n0 (K, C), the modulations' codes (K, U) and tags (K, N).
    """
    core = core_of(design)
    codes = list(modulation.T) if core.constellation.code else []
    per_beat = core.parallelism.antennas_per_beat
    tables = {}
    for c, rows in enumerate(core.cluster_rows):
        antennas = design.cluster_sizes[c]
        header = [np.outer(field, np.arange(antennas) == 0) for field in (n0.raw[:, c], *codes, 0)]
        tables[f"h_{c}"] = table_of(
            h_frame(design), [*_interleaved(h[:, rows]), *header, _is_last(antennas)]
        )
        samples = y[..., rows].rearranged(lambda raw: raw.reshape(*tags.shape, -1, per_beat))
        last = np.outer(_is_last(tags.shape[1]), _is_last(antennas // per_beat))
        tables[f"y_{c}"] = table_of(
            y_frame(design), [*_interleaved(samples), tags[..., None], last]
        )
    return tables


def output_beats(path: Datapath, out: Fused, tags: Ints, bad_frame: Bools | bool = False) -> Ints:
    """The output stream's table, from the results (..., U) of the run that `path` recorded."""
    data = [out.z.re.raw, out.z.im.raw, out.variance.raw]
    return z_beats(path.design, data, out.llr.raw, path.record.saturated, tags, bad_frame)


def result_beats(design: Design, out: Results, tags: Ints, bad_frame: Bools | bool) -> Ints:
    def raw(name: str, values: Reals) -> Ints:
        return (values / core_of(design).formats[name].lsb).astype(np.int64)

    data = [raw("z", out.z.real), raw("z", out.z.imag), raw("variance", out.variance)]
    return z_beats(design, data, raw("llr", out.llr), out.saturated, tags, bad_frame)


def z_beats(
    design: Design,
    data: list[Ints],
    llr: Ints,
    saturated: Bools,
    tags: Ints,
    bad_frame: Bools | bool,
) -> Ints:
    """`data` is the integers of z's two parts and of the variance, each (..., U)."""
    core = core_of(design)
    user_lanes = core.parallelism.users_per_beat

    def in_beats(*parts: Ints | Bools) -> list[Ints]:
        """Each user's parts in turn, as columns (..., beats)."""
        values = np.stack(np.broadcast_arrays(data[0], *parts)[1:], axis=-1).astype(np.int64)
        padding = [(0, 0)] * (values.ndim - 2) + [(0, -design.users % user_lanes), (0, 0)]
        shape = (*values.shape[:-2], core.user_beats, user_lanes * len(parts))
        return list(np.moveaxis(np.pad(values, padding).reshape(shape), -1, 0))

    columns = [*in_beats(*data[:2]), *in_beats(data[2]), *in_beats(*np.moveaxis(llr, -1, 0))]
    columns += [tags[..., None] >> z_frame(design).fields[n].lsb for n in tag_columns(design)]
    flags = [*in_beats(saturated), np.asarray(bad_frame, np.int64)[..., None]]
    return table_of(z_frame(design), [*columns, *flags, _is_last(core.user_beats)])


def tag_columns(design: Design) -> list[int]:
    """Of z. A grid's tag has several."""
    fields, width = enumerate(z_frame(design).fields), tag_width(core_of(design))
    return [column for column, field in fields if field.port == "TUSER" and field.lsb < width]


def channel_inputs(design: Design, tables: dict[str, Ints]) -> tuple[Complex, Fixed, Ints]:
    """h (K, B, U), n0 (K, C) and the modulations' codes (K, C, U), from well-framed tables."""
    frame = h_frame(design)
    blocks = [
        tables[f"h_{c}"].reshape(-1, antennas, len(frame.fields))
        for c, antennas in enumerate(design.cluster_sizes)
    ]
    h = _paired(column_of(frame, np.concatenate(blocks, axis=1), "h0_re", 2 * design.users))
    firsts = np.stack([block[:, 0] for block in blocks], axis=1)
    codes = np.zeros((*firsts.shape[:2], design.users), np.int64)
    if most := core_of(design).constellation.code:
        codes = np.minimum(column_of(frame, firsts, "modulation0", design.users).raw, most)
    return h, column_of(frame, firsts, "n0"), codes


def vector_inputs(design: Design, tables: dict[str, Ints]) -> tuple[Complex, Ints]:
    """y (vectors, B) and each cluster's tags (vectors, C), from well-framed input tables."""
    frame, per_beat = y_frame(design), core_of(design).parallelism.antennas_per_beat
    blocks = [
        tables[f"y_{c}"].reshape(-1, antennas // per_beat, len(frame.fields))
        for c, antennas in enumerate(design.cluster_sizes)
    ]
    y = _paired(column_of(frame, np.concatenate(blocks, axis=1), "y0_re", 2 * per_beat))
    tags = np.stack([block[:, 0, frame.columns["tag"]] for block in blocks], axis=1)
    return y.rearranged(lambda raw: raw.reshape(-1, design.antennas)), tags


def estimates(design: Design, outputs: Ints) -> Complexes:
    """z (vectors, U), from the output stream's table."""
    core, frame = core_of(design), z_frame(design)
    user_lanes = core.parallelism.users_per_beat
    z = _paired(column_of(frame, outputs, frame.fields[0].name, 2 * user_lanes)).value
    return z.reshape(-1, core.user_beats * user_lanes)[:, : design.users]


def output_field(design: Design, outputs: Ints, name: str) -> Reals:
    """One field of each user, such as "variance" or "llr0", as (vectors, U)."""
    frame = z_frame(design)
    lanes = [
        column_of(frame, outputs, field.name).value
        for field, (_, own_name) in zip(frame.fields, z_places(design), strict=True)
        if own_name == name
    ]
    by_vector = np.stack(lanes, axis=-1).reshape(-1, core_of(design).user_beats * len(lanes))
    return by_vector[:, : design.users]
