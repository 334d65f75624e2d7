"""Every stream between the receiver's blocks, from the model: each beat as a dict of raw fields."""

from collections import defaultdict
from itertools import product

import numpy as np

from lamafd._bittrue.fixed import quantise
from lamafd._receiver.arithmetic import BitTrue
from lamafd._receiver.cluster import cluster
from lamafd._receiver.slot_buffer import slot_buffer
from lamafd._receiver.top import known_pilots
from lamafd._receiver.whiten import grid_gain
from lamafd._spec import dmrs, tags
from lamafd._spec.allocation import PRB, SYMBOLS
from lamafd._spec.design import core_of
from lamafd._spec.grants import grants
from lamafd._spec.ranges import GRID_N0
from lamafd._spec.receiver.numbers import measured_prbs
from lamafd._spec.signals import LEAST_GAIN_OCTAVE, WORD


class ClusterStreams:
    """Of cluster 0. A complex array is its real and imaginary parts in turn."""

    def __init__(self, design):
        self.design, self.core, self.beats = design, core_of(design), defaultdict(list)
        self.antennas, lanes = design.cluster_sizes[0], self.core.parallelism.antennas_per_beat
        self.lanes = [slice(first, first + lanes) for first in range(0, self.antennas, lanes)]
        self.arithmetic, self.slots = BitTrue(dict(self.core.formats)), 0

    def raw(self, signal, values):
        parts = np.ascontiguousarray(values).reshape(-1).view(float)
        return quantise(parts, self.core.formats[signal])[0].raw.tolist()

    def one(self, signal, value):
        return self.raw(signal, [float(value)])[0]

    def add_slot(self, words, allocations, slot=0, first_crb=0):
        """`words` is (antennas, 14, subcarriers)."""
        words, prbs = words[: self.antennas], words.shape[-1] // PRB
        schedule = grants(self.design, allocations, self.slots, prbs, slot, 30, first_crb)
        self.sequence, self.slots, self.channels = schedule[0]["slot_sequence"], self.slots + 1, 0
        self.beats["schedule"] += schedule
        for symbol, k, lanes in product(range(SYMBOLS), range(PRB * prbs), self.lanes):
            last = k == PRB * prbs - 1 and lanes is self.lanes[-1]
            beat = {"words": _integers(words[lanes, symbol, k]), "symbol": symbol, "last": last}
            self.beats["grid"].append(beat | {"slot_sequence": self.sequence})

        trace = {}
        slot_buffer(BitTrue(self.arithmetic.formats, trace), words)
        self.mantissas, self.exponents = trace["sample"][0], trace["sample_exponent"][0]
        for number, grant in enumerate(schedule):
            self.record = {"grant": grant, "number": number, "bad_frame": 0}
            self.beats["allocations"].append(self.record)
            closing = []
            if allocations:
                sent = known_pilots(allocations[number], slot, 30, first_crb)
                closing = [each.closing for each in self._allocation(sent, words).measured]
            tag = tags.closing_tag(self.sequence, number, grant["layers"], grant["last"])
            self._measurement(closing, tag)

    def _allocation(self, sent, words):
        allocation, grant = sent.allocation, self.record["grant"]
        first = PRB * allocation.first_prb
        own = words[..., first : first + PRB * allocation.prbs]
        front = cluster(self.arithmetic, sent, own, self.design.antennas)

        part = measured_prbs(allocation.prbs, len(allocation.layers), self.antennas)
        narrowed = grant | {"first_prb": allocation.first_prb + part.start, "prbs": len(part)}
        self.beats["measured_part"].append(self.record | {"grant": narrowed})
        self.beats["whole"].append(self.record)
        passes = {"measured": ("first", part), "all": ("second", range(allocation.prbs))}
        for stored, (replayed, prbs) in passes.items():
            for prb, symbol, k in product(prbs, allocation.dmrs_symbols, range(PRB)):
                self._stored(f"{stored}_pilots", symbol, first + PRB * prb + k)
            self.beats[f"{replayed}_pilots"] += self._pilots(sent, front, prbs)

        for u, each in enumerate(front.measured):
            self.beats["measured"].append(
                {
                    "delay_step": self.one("phase_step", each.delay_step),
                    "frequency_step": self.one("phase_step", each.frequency_step),
                    "filter": each.filter,
                    "share": self.one("weight", each.share),
                    "leverage": self.one("calibration", each.leverage),
                    "opening": self.raw("h", [complex(each.opening)]),
                    "closing": self.raw("h", [complex(each.closing)]),
                    "last_layer": u == len(front.measured) - 1,
                }
            )
        self._estimates(allocation, front)
        self._channels(allocation, front)
        return front

    def _stored(self, stream, symbol, subcarrier):
        for lanes in self.lanes:
            mantissas = self.raw("sample", self.mantissas[subcarrier, symbol, lanes])
            exponents = self.exponents[subcarrier // PRB, symbol, lanes].astype(int).tolist()
            self.beats[stream].append({"mantissas": mantissas, "exponents": exponents})

    def _places(self, allocation, prbs):
        """The PRB, the layer, the antennas, the pilots with their subcarriers, and the fields."""
        layers, symbols = allocation.layers, allocation.dmrs_symbols
        groups = [dmrs.cdm_group(allocation.dmrs_type, layer.port) for layer in layers]
        pattern = {
            "type_2": allocation.dmrs_type == 2,
            "double_symbols": allocation.dmrs_length == 2,
            "last_position": len(symbols) // allocation.dmrs_length - 1,
            "cdm_groups": allocation.cdm_groups,
            "first_symbol": symbols[0],
            "last_symbol": symbols[-1],
        }
        for prb, u, (beat, lanes) in product(prbs, range(len(layers)), enumerate(self.lanes)):
            place = {"prb": prb - prbs[0], "layer": u, "beat": beat, "last_prb": prb == prbs[-1]}
            place |= {"last_layer": u == len(layers) - 1, "last_beat": lanes is self.lanes[-1]}
            port = {
                "group": groups[u],
                "first_in_group": groups[u] not in groups[:u],
                "last_in_group": groups[u] not in groups[u + 1 :],
                "shared": dmrs.shares_group(allocation, layers[u]),
                "partner": dmrs.time_partner(allocation, u),
            }
            at = dmrs.pilot_subcarriers(allocation.dmrs_type, groups[u], 1).tolist()
            pilots = list(enumerate(at, start=prb * len(at)))
            yield prb, u, lanes, pilots, {"place": place, "dmrs": pattern, "port": port}

    def _pilots(self, sent, front, prbs):
        allocation, length = sent.allocation, sent.allocation.dmrs_length
        for prb, u, lanes, pilots, fields in self._places(allocation, prbs):
            positions = enumerate(allocation.dmrs_symbols[::length])
            for (m, k), (position, symbol) in product(pilots, positions):
                words = np.zeros((2, lanes.stop - lanes.start), complex)
                words[:length] = front.samples[PRB * prb + k, symbol : symbol + length, lanes]
                phases = sent.phases[u][m, length * position : length * (position + 1)]
                yield fields | {
                    "words": _integers(words[0]),
                    "second_words": _integers(words[1]),
                    "quadrants": [int(4 * each) for each in (*phases, 0)][:2],
                    "symbol": symbol,
                    "position": position,
                    "pilot": m - pilots[0][0],
                    "subcarrier": k,
                    "last_pilot": m == pilots[-1][0],
                    "given_step": self.record["grant"]["frequency_steps"][u],
                }

    def _estimates(self, allocation, front):
        outer = [allocation.dmrs_symbols[index] for index in dmrs.outer_symbols(allocation)]
        for prb, u, lanes, pilots, fields in self._places(allocation, range(allocation.prbs)):
            measured, averaged, port = front.measured[u], front.averaged[u], fields["port"]
            own = {"delay_step": self.one("phase_step", measured.delay_step)}
            own["place"] = fields["place"]
            for m, k in pilots:
                self.beats["averaged"].append(
                    own
                    | {"averaged": self.raw("averaged", averaged.values[m, lanes])}
                    | {"last_pilot": m == pilots[-1][0], "type_2": allocation.dmrs_type == 2}
                    | {"group": port["group"], "shared": port["shared"], "filter": measured.filter}
                )
                for index, symbol in enumerate(outer):
                    self.beats["received"].append(
                        {"words": _integers(front.samples[PRB * prb + k, symbol, lanes])}
                        | {"phasor": self.raw("phasor", [averaged.arriving[m, index]])}
                        | {"leverage": self.one("calibration", measured.leverage), "port": port}
                        | {"subcarrier": k, "last_symbol": symbol == outer[-1]}
                        | {"dmrs": fields["dmrs"]}
                    )
            for k in range(PRB):
                values = self.raw("filtered", front.filtered[u][PRB * prb + k, lanes])
                self.beats["filtered"].append(own | {"filtered": values, "subcarrier": k})
        gains = front.gains
        for grid, channel, octaves in zip(gains.grid, gains.channel, gains.octaves, strict=True):
            gain = {"grid": self.one("whitening", grid), "channel": self.one("weight", channel)}
            self.beats["gains"].append(gain | {"octaves": int(octaves) - LEAST_GAIN_OCTAVE})

    def _channels(self, allocation, front):
        own, symbols = (self.sequence, self.record["number"]), allocation.dmrs_symbols
        tag = tags.opening_tag(*own, symbols[0], symbols[-1])
        self._measurement([each.opening for each in front.measured], tag)
        h, to_y = np.stack(front.h, axis=2), grid_gain(front.gains)
        for k, has_data in enumerate(dmrs.data_elements(allocation).T):
            vectors = {}
            for symbol in np.flatnonzero(has_data).tolist():
                self._stored("data", symbol, PRB * allocation.first_prb + k)
                y = front.samples[k, symbol].astype(complex) * to_y[k]
                vectors[tags.grid_tag(*own, k, symbol)] = y
            if vectors:
                self._channel(h[k], vectors)

    def _measurement(self, values, tag):
        h, y = np.zeros((self.antennas, len(values)), complex), np.zeros(self.antennas, complex)
        h[0], y[0] = values, self.arithmetic.unit("y")
        self._channel(h, {tag: y})

    def _channel(self, h, vectors):
        users, codes = self.design.users, self.record["grant"]["modulations"]
        header = {"n0": self.one("n0", GRID_N0), "modulations": codes + [0] * (users - len(codes))}
        header["number"] = self.sequence << tags.CHANNEL_COUNT_WIDTH | self.channels
        self.channels += 1
        for row in np.pad(h, [(0, 0), (0, users - h.shape[1])]):
            self.beats["rows"].append({"h": self.raw("h", row), "header": header, "bad_frame": 0})
        for (tag, y), lanes in product(vectors.items(), self.lanes):
            flags = {"tag": tag, "last": tag == max(vectors), "bad_frame": 0}
            self.beats["samples"].append({"y": self.raw("y", y[lanes])} | flags)


def _integers(words):
    parts = np.array(words, complex).view(float)
    assert WORD.min_raw <= parts.min() <= parts.max() <= WORD.max_raw
    return parts.astype(int).tolist()
