"""How the benchmarks report."""

import sys


def judge(targets: list[tuple[str, float, str, float]]) -> None:
    """Print each (what, measured, "at least" or "at most", limit), and exit 1 if one is missed."""
    print("\n| Target | Measured | Wanted | |\n| --- | --- | --- | --- |")
    missed = False
    for what, measured, kind, limit in targets:
        met = measured >= limit if kind == "at least" else measured <= limit
        missed |= not met
        print(f"| {what} | {measured:.3g} | {kind} {limit:g} | {'met' if met else 'MISSED'} |")
    print()
    sys.exit(missed)
