"""Prints Storm's value for each pair of arguments FILE PROPERTY, from each initial state."""

import sys
from pathlib import Path

import stormpy


def from_prisms_files(path):
    """Storm's explicit format has PRISM's rows under other headers."""
    header, *rows = path.read_text().splitlines()
    counts = [int(count) for count in header.split()]
    assert counts[-1] == len(rows) and counts[0] == len(path.with_suffix(".sta").read_text().splitlines()) - 1
    is_chain = len(counts) == 2
    names, *members = path.with_suffix(".lab").read_text().splitlines()
    names = [entry.split('"')[1] for entry in names.split()]
    members = [line.replace(":", "").split() for line in members]
    labels = [" ".join([state, *(names[int(number)] for number in numbers)]) for state, *numbers in members]
    files = {
        "transitions": ["dtmc" if is_chain else "mdp", *(" ".join(row.split()[:4]) for row in rows)],
        "labeling": ["#DECLARATION", " ".join(names), "#END", *labels],
    }
    for ending, kind in ((".srew", "state_rewards"), (".trew", "transition_rewards")):
        if path.with_suffix(ending).exists():
            header, *files[kind] = path.with_suffix(ending).read_text().splitlines()
            assert [int(count) for count in header.split()] == [*counts[:-1], len(files[kind])]
    for kind, lines in files.items():
        Path(kind).write_text("\n".join(lines) + "\n")
    return stormpy.build_model_from_explicit(**{kind: kind for kind in files})


for name, text in zip(sys.argv[1::2], sys.argv[2::2], strict=True):
    if name.endswith(".prism"):
        program = stormpy.parse_prism_program(name)
        [formula] = stormpy.parse_properties(text, program)
        model = stormpy.build_model(program, [formula])
    else:
        [formula] = stormpy.parse_properties(text)
        model = stormpy.build_model_from_drn(name) if name.endswith(".drn") else from_prisms_files(Path(name))
    result = stormpy.model_checking(model, formula)
    print("value", *(result.get_value(state) for state in model.initial_states))
