"""Asks each Python export about its states, in original units, and prints the answers."""
import importlib
import json
from decimal import Decimal


def original(variable: dict, stored: int) -> object:
    kind = variable["kind"]
    if kind == "integer":
        return stored
    if kind == "boolean":
        return stored == 1
    if "categorical" in kind:
        return kind["categorical"][stored]
    return float(Decimal(kind["decimal"]["offset"]) + Decimal(kind["decimal"]["step"]) * stored)


with open("cases.json", encoding="utf-8") as file:
    cases = json.load(file)
for case in cases:
    tree, schema = importlib.import_module(case["name"]), case["schema"]
    names = schema["classes"] if schema["view"] == "policy" else (schema["actions"] or {}).get("names")
    with open(case["name"] + ".txt") as file:
        states = [list(map(original, schema["variables"], map(int, line.split()))) for line in file]
    for state in states:
        if not names:
            print(int(tree.is_good(*state)))
            continue
        assert list(tree.ACTION_NAMES) == names
        words = [names.index(name) for name in tree.allowed(*state)] + [":"]
        first = tree.choose(*state)
        if first is not None:
            words.append(names.index(first))
            if case["values"]:
                stored = schema["actions"]["values"][names.index(first)]
                assert list(tree.ACTION_VALUES[first]) == list(map(original, case["values"], stored))
                words += stored
        print(*words)
