"""The whole job, on a synthetic corpus."""

from sqlsel.cli.command import command, option
from sqlsel.cli.runs import show


@command(example="")
@option("--out", metavar="DIR", help="A new folder for its files. Default: sqlsel-demo.")
def demo(out: str | None = None) -> None:
    """Plant an index in synthetic news, and search for it."""
    from sqlsel.api.demo import PLANTED, run_demo

    print(f"This corpus is SYNTHETIC. The target is the index of {PLANTED}, plus noise.")
    print("The search is not told that query.\n", flush=True)
    folder, articles, result, both, missed, others = run_demo(out)
    show(result, folder / "run")
    print(f"\nThe {articles:,} generated articles are in {folder / 'articles.csv'}.")
    print(f"Planted: {PLANTED}\nFound:   {result.query}")
    print(
        f"It found {both:,} of the {both + missed:,} planted articles, and {others:,} others: "
        f"an overlap of {both / (both + missed + others):.0%}."
    )
