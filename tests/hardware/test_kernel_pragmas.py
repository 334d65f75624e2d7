"""The rules of AMD's manual that no C compiler checks, and that C simulation cannot show."""

import re

import pytest

from lamafd import Design
from lamafd._codegen.sources import source_root, write_hls

STAGES = {
    path.name: path.read_text()
    for path in (source_root() / "hls").rglob("*.hpp")
    if path.parent.name != "tb" and path.name != "pipeline.hpp"
}
# A static of a function, or a member of a class: its type, and its names with their bounds.
STATE = re.compile(
    r"^  (?:static (?!const)(.+?[\w>]) (\w+\b(?!:)[^(]*?)|(.+?[\w>]) (\w+_\b[^(]*?));", re.M
)


def code_of(text):
    """With the pragmas that LAMAFD_RAMS stands for."""
    macro = re.search(r"#define LAMAFD_RAMS.*?\n\n", STAGES["stage.hpp"], re.S)[0]
    pragmas = "".join(f"#pragma {line}\n" for line in re.findall(r"PRAGMA\((.*)\)", macro))
    text = re.sub(r"//.*", "", text.replace(macro, ""))
    return re.sub(r"LAMAFD_RAMS\((\w+)\);", lambda use: pragmas.replace("words", use[1]), text)


def state_of(code):
    """Yields the type, the name, and whether it is a static and an array."""
    for static_type, statics, member_type, members in STATE.findall(code):
        for name, bounds in re.findall(r"(?:^|, )(\w+)(\[)?", statics or members):
            if not (member_type or "").startswith(("return", "using")):
                yield static_type or member_type, name, bool(statics), bool(bounds)


def named_by(code, pragma):
    return set(re.findall(rf"#pragma HLS {pragma} variable = (\S+)", code))


def holds_array(kind, structs):
    return any(
        "[" in structs[name] or holds_array(structs[name], structs)
        for name in set(
            re.findall(r"\w+", re.sub(r"^(Sweep|LaneReplay|Queue|Rows|Columns)<.*", "", kind))
        )
        if name in structs
    )


def faults_of(text, structs):
    code = code_of(text)
    state = list(state_of(code))
    statics = {name for _, name, static, _ in state if static}
    faults = [f"{name} is no static" for name in named_by(code, "reset") - statics]
    faults += [f"{name} is false between trips" for name in re.findall(r"(\S+) inter.*false", code)]
    for kind, name, _, is_array in state:
        if is_array and name not in named_by(code, "(?:array_partition|reset)"):
            faults.append(f"{name} is neither registers nor a RAM")
        if holds_array(kind, structs) and name not in named_by(code, "aggregate"):
            faults.append(f"{name} has an array inside that becomes a RAM")
    return faults


@pytest.fixture(scope="module")
def structs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("hls")
    texts = list(STAGES.values())
    for preset in ("default", "nr100"):
        write_hls(Design.load(preset), folder)
        texts.append((folder / "records.hpp").read_text())
    code = re.sub(r"//.*", "", "\n".join(texts))
    aliases = dict(re.findall(r"using (LinkGroup|FactorRows) = (.*);", code))
    return dict(re.findall(r"struct (\w+) \{(.*?)\};", code, re.S)) | aliases


def test_every_stage_says_how_its_state_is_stored(structs):
    faults = {name: faults_of(text, structs) for name, text in STAGES.items()}
    assert {name: found for name, found in faults.items() if found} == {}


@pytest.mark.parametrize(
    ("name", "old", "new", "fault"),
    [
        ("queue.hpp", "array_partition", "reset", "beats_ is no static"),
        ("factorise.hpp", "RAW true", "RAW false", "updated is false between trips"),
        ("forward.hpp", "variable = sums", "variable = vector", "sums is neither"),
        ("balance.hpp", "aggregate", "disaggregate", "word has an array inside"),
        ("factorise.hpp", "aggregate variable = loaded", "inline", "loaded has an array inside"),
    ],
)
def test_a_wrong_or_missing_pragma_is_seen(structs, name, old, new, fault):
    assert fault in " ".join(faults_of(STAGES[name].replace(old, new), structs))


def test_every_stage_runs_in_the_simulated_pipeline():
    for name, text in STAGES.items():
        assert text.count("style = flp\n") == text.count("style = flp\n  LAMAFD_STAGE();"), name
        if name not in ("stage.hpp", "axi.hpp"):
            assert not re.search(r"__SYNTHESIS__|\.write(_nb)?\(\w|\.full\(|\.size\(", text), name
