"""Evaluates printed tests with exact fractions, and prints how many it checked."""
import re
from fractions import Fraction


def evaluate(text: str, values: dict) -> object:
    text = re.sub(r"\^2", "**2", re.sub(r"(?<![\d.^])[\d.]+", r'F("\g<0>")', re.sub(r"^!", "not ", text)))
    return eval(text, {"F": Fraction, "true": True, "false": False}, values)


with open("tests.txt") as file:
    lines = file.read().splitlines()
for line in lines:
    pairs, holds, test, true_form = line.split(";")
    values = {name: evaluate(value, {}) for name, value in (pair.split("=") for pair in pairs.split())}
    assert evaluate(test, values) == (holds == "true") and evaluate(true_form, values), line
print(len(lines))
