import itertools
import pathlib

import pandas as pd
import pytest

import stratree


@pytest.fixture(scope="session")
def root():
    return pathlib.Path(__file__).parents[2]


@pytest.fixture(scope="session")
def data(root):
    return root / "examples" / "data"


@pytest.fixture
def frame():
    """A strategy with a column of each kind."""
    states = itertools.product(range(6), [False, True], [17.5, 19.25, 24.75], ["summer", "winter"])
    frame = pd.DataFrame(states, columns=["level", "busy", "heat", "season"])
    frame["action"] = [
        "rest" if busy else "pump" if level < 3 else "vent" if heat > 20 and season == "summer" else "drain"
        for level, busy, heat, season in frame.itertuples(index=False)
    ]
    return frame


@pytest.fixture
def tree(frame):
    return stratree.fit(frame, effort="low")
