"""Compares normlint's verdicts on random MaterialX networks with what MaterialX's renderer draws."""

import argparse
import os
import shutil
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

from case import Case, HarnessError
from draw import Renderer

# Past this share of cases with no verdict, agreement would say little.
MOST_ABSTENTIONS = 0.1


def parse_arguments():
    parser = argparse.ArgumentParser(prog=".ci/renderer", description=__doc__)
    parser.add_argument("--count", type=int, default=100, help="how many networks (default: 100)")
    parser.add_argument("--seed", type=int, default=1, help="which series of networks (default: 1)")
    parser.add_argument("--case", type=int, metavar="N", help="run only this case of the series")
    parser.add_argument(
        "--keep", type=Path, metavar="FOLDER", help="keep each case, before and after its fix"
    )
    parser.add_argument("--verbose", action="store_true", help="print the cases that agree, too")
    arguments = parser.parse_args()
    binary = shutil.which(os.environ.get("NORMLINT", ""))
    if not binary:
        parser.error("the variable NORMLINT must name the binary")
    if arguments.count < 1:
        parser.error("--count must be at least 1")
    arguments.normlint = os.path.abspath(binary)
    return arguments


def print_case(number, case):
    print(f"case {number}: {case.outcome} ({case.off:.1f} degrees off)")
    for kind, details in case.disagreements:
        print(f"  DISAGREES: {kind}" + (f": {details}" if details else ""))
    for line in case.network.recipe:
        print(f"  recipe: {line}")
    for line in case.said:
        print(f"  normlint: {line}")
    print(flush=True)


def print_tally(title, tally):
    print(title)
    for name, count in sorted(tally.items()):
        print(f"{count:6}  {name}")


def run(arguments, folder):
    numbers = range(arguments.count) if arguments.case is None else [arguments.case]
    renderer, start = Renderer(), time.monotonic()
    outcomes, kinds = Counter(), Counter()
    disagreeing, abstaining = [], []
    for number in numbers:
        try:
            case = Case(arguments.seed, number, folder / f"{number:04}", renderer, arguments.normlint)
        except HarnessError as error:
            sys.exit(f"case {number}: the test is at fault: {error}")
        outcomes[case.outcome] += 1
        kinds.update(kind for kind, _ in case.disagreements)
        if case.disagreements:
            disagreeing.append(number)
        if case.abstained:
            abstaining.append(number)
        if case.disagreements or arguments.verbose or arguments.case is not None:
            print_case(number, case)

    print_tally(
        f"{len(numbers)} networks of seed {arguments.seed}, in {time.monotonic() - start:.0f} s", outcomes
    )
    if abstaining:
        print(f"{len(abstaining)} with no verdict:", *abstaining)
    if disagreeing:
        print_tally(f"{len(disagreeing)} disagree with the renderer", kinds)
        print(f"To repeat one: .ci/renderer --seed {arguments.seed} --case {disagreeing[0]} --keep FOLDER")
    too_few_verdicts = arguments.case is None and len(abstaining) > MOST_ABSTENTIONS * len(numbers)
    if too_few_verdicts:
        print(f"Over {MOST_ABSTENTIONS:.0%} of the networks have no verdict.")
    return 1 if disagreeing or too_few_verdicts else 0


def main():
    arguments = parse_arguments()
    with tempfile.TemporaryDirectory() as scratch:
        return run(arguments, (arguments.keep or Path(scratch)).resolve())


if __name__ == "__main__":
    sys.exit(main())
