"""Prints a service benchmark's rows, and gives its exit status."""


def report(rows):
    """Rows of (what, the figure, its baseline, the target, whether it is met)."""
    print("| Measure | airopt | Baseline | Target | Met |\n|---|---|---|---|---|")
    for *cells, met in rows:
        print("|", " | ".join([*cells, "yes" if met else "NO"]), "|", flush=True)
    return 0 if all(row[-1] for row in rows) else 1
