"""Play the radio traffic of a problem report through the real driver, and print what the driver makes of it."""

import argparse
import sys
from pathlib import Path

import numpy as np

from myolive.acquisition.source import Gap, Link, LinkQuality
from myolive.errors import MyoliveError

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))

from tests.emulators.captured import Replay, read_captures


def describe(item: object) -> str:
    if isinstance(item, Gap):
        return f"{item.lost} frames lost" if item.lost else "a break in the signal"
    if isinstance(item, Link | LinkQuality):
        return f"{item[0]}: {item.message}"
    return f"failed: {item}" if isinstance(item, MyoliveError) else ""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("report", help="a report that was saved with the signal, or a radio.json from one")
    try:
        for name, connections in read_captures(parser.parse_args().report).items():
            print(f"{name}: {len(connections)} connection{'s' * (len(connections) != 1)}")
            replay = Replay(connections)
            for seconds, item in replay.log:
                if words := describe(item):
                    print(f"{seconds:8.2f} s  {words}")
            received, lost = sum(map(len, replay.of(np.ndarray))), sum(gap.lost for gap in replay.of(Gap))
            print(f"{received} frames received and {lost} lost.")
    except MyoliveError as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
