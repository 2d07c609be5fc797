"""Every command and snippet in the README, the docs and the help is run, and what they print is compared."""

import re
import shlex
import shutil
import zlib
from pathlib import Path

import pytest

import sqlsel
from scripts.generate import MARK, generated
from sqlsel.api.demo import PLANTED, noisy_target, synthetic_articles
from sqlsel.cli import main
from sqlsel.cli.command import commands

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
TOLD = ["README.md", "docs/tutorial.md"]  # which give the results that the help does
COMMANDS = commands.commands
# The generated part of a page names every command, whatever the manual says.
WRITTEN = "\n".join(page.read_text(encoding="utf-8").split(MARK)[0] for page in PAGES)
NUMBER = re.compile(r"-?\d+\.\d+(?:e[-+]\d+)?|\d+e-\d+")
VARYING = re.compile(r"[\d.]+ s(?:econds?)?\b|^store  .*|[\d :-]+ UTC", re.M)


@pytest.fixture(scope="module")
def examples(tmp_path_factory):
    """The files that the pages speak of."""
    folder = tmp_path_factory.mktemp("examples")
    articles = synthetic_articles(per_month=25)
    articles.to_csv(folder / "articles.csv", index=False)
    articles[["id"]].assign(score=articles.index % 5 / 4).to_csv(folder / "scores.csv", index=False)
    (folder / "lexicon.csv").write_text("word,weight\nshortage,-1\nrecession,-1\ngrowth,1\n")
    with sqlsel.ingest(folder / "news.duckdb", folder / "articles.csv") as corpus:
        noisy_target(corpus.index(PLANTED)).to_csv(folder / "target.csv", index=False)
        noisy_target(corpus.index("unemployment")).to_csv(folder / "control.csv", index=False)
        corpus.index(PLANTED, by_source=True).to_csv(folder / "counts.csv", index=False)
        sqlsel.optimize(
            corpus, folder / "target.csv", benchmarks=["inflation"], placebos=2, out=folder / "run"
        )
    return folder


@pytest.fixture
def folder(examples, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(examples, tmp_path / "work"))
    monkeypatch.setenv("COLUMNS", "100")
    return Path.cwd()


def run_command(line, capsys):
    """Run a line of the manual in this process, and return its output and its messages."""
    program, *words = shlex.split(line)
    if words[0] == "serve":  # which never ends, and has tests of its own
        COMMANDS["serve"].make_context("serve", words[1:])
        return "", ""
    if program == "cat":
        return Path(*words).read_text(encoding="utf-8"), ""
    words, target = (words[:-2], words[-1]) if ">" in words else (words, None)
    assert program == "sqlsel" and main(words) == 0, (line, capsys.readouterr().err)
    out, errors = capsys.readouterr()
    if target:
        Path(target).write_text(out, encoding="utf-8")
    return out, errors


def entry(example, out):
    """Write down an output. Of a long one keep the ends, and a checksum of the words and numbers between."""
    lines = [line.rstrip() for line in VARYING.sub("...", out).splitlines()]
    if len(lines) > 40:
        middle = " ".join(lines[5:-5])
        total = sum(abs(float(number)) for number in NUMBER.findall(middle))
        rest = zlib.crc32(NUMBER.sub("#", middle).encode())
        lines[5:-5] = [f"({len(lines) - 10} lines: checksum {rest}, decimals that sum to {total:.6f})"]
    text = NUMBER.sub(lambda found: str(round(float(found[0]), 8)), "\n".join(lines))
    return f"$ {example}\n{text}\n\n"


def assert_as_recorded(name, text, request):
    path = ROOT / "fixtures/manual" / f"{name}.txt"
    if request.config.getoption("rewrite"):
        path.write_text(text, encoding="utf-8")
    recorded = path.read_text(encoding="utf-8")
    assert NUMBER.sub("#", text) == NUMBER.sub("#", recorded)
    ours, theirs = (list(map(float, NUMBER.findall(one))) for one in (text, recorded))
    assert ours == pytest.approx(theirs, rel=1e-6, abs=1e-7)


@pytest.mark.filterwarnings("ignore::sqlsel.SqlselWarning")
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_on_a_page_print_what_they_should(page, folder, request, capsys):
    text, names, printed, entries = page.read_text(encoding="utf-8"), {}, "", []
    is_real = page.name == "tutorial.md"  # whose output quotes data that is not ours to keep
    if is_real:
        (folder / "data").symlink_to(request.getfixturevalue("real_data"))
    blocks = re.findall(r"^```(bash|console|python|sql|toml)\n(.*?)^```", text, flags=re.M | re.S)
    for language, code in blocks:
        if language == "bash":
            outputs = {line: run_command(line, capsys) for line in code.replace("\\\n", "").splitlines()}
            entries += [entry(line, out) for line, (out, _) in outputs.items()]
            printed = " ".join("".join(map("".join, outputs.values())).split())
        elif language == "console":  # what the commands before it print; "..." stands for what is left out
            pieces = (re.escape(" ".join(piece.split())) for piece in code.split("..."))
            assert re.search(".*".join(pieces), printed), f"{code}\nis not in\n{printed}"
        elif language == "python":
            exec(code, names)
            if out := capsys.readouterr().out:
                entries.append(entry("python", out))
        elif language == "toml":
            (folder / "settings.toml").write_text(code)
        else:
            with sqlsel.open("news.duckdb") as corpus:
                entries.append(entry("sql", corpus.connection.execute(code).df().to_csv(index=False)))
    if entries and not is_real:
        assert_as_recorded(page.stem, "".join(entries), request)


def test_a_wrong_word_or_number_in_a_long_output_is_noticed(request):
    right = (ROOT / "fixtures/manual/queries.txt").read_text(encoding="utf-8")
    rows = [f"2001-01-01,{number},0.5" for number in range(50)]
    assert entry("", "\n".join(rows)) != entry("", "\n".join(rows).replace(",25,", ",26,"))
    if not request.config.getoption("rewrite"):
        for wrong in (right.replace("selected", "chosen"), right.replace("0.0", "0.1", 1)):
            with pytest.raises(AssertionError):
                assert_as_recorded("queries", wrong, request)


@pytest.mark.parametrize("page", [*PAGES, ROOT / "benchmarks/README.md"], ids=lambda page: page.name)
def test_each_link_leads_to_a_file_and_a_heading(page):
    for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        linked = page.parent / name if name else page
        assert linked.exists(), name
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(encoding="utf-8"), flags=re.M)
            assert anchor in [re.sub(r"[^\w -]", "", one.lower()).replace(" ", "-") for one in headings]


@pytest.mark.parametrize("name", COMMANDS)
def test_a_command_is_in_the_manual_and_the_example_in_its_help_runs(name, folder, request, capsys):
    assert re.search(rf"sqlsel {name}(?![\w-])", WRITTEN)
    example = COMMANDS[name].example
    if name == "optimize":  # the README runs it at full length
        example += " --placebos 0 --iterations 5"
    assert_as_recorded(f"help-{name}", entry(example, run_command(example, capsys)[0]), request)


@pytest.mark.parametrize(("path", "text"), generated().items(), ids=lambda value: getattr(value, "name", ""))
def test_a_generated_file_is_up_to_date(path, text):
    assert path.read_text(encoding="utf-8") == text, "run: make generate"


def test_help_shows_every_command_once_and_few_flags_with_a_way_to_the_rest(capsys):
    def shown(*words):
        assert main(words) == 0
        return capsys.readouterr().out

    rows = re.findall(r"^  [A-Z][a-z ]+?  +(.*)", shown("--help"), flags=re.M)
    assert sorted(", ".join(rows).split(", ")) == sorted(COMMANDS)
    for name, command in COMMANDS.items():
        assert len(set(re.findall(r"--[a-z-]+", shown(name, "--help")))) <= 25
        flags = {
            flag for one in (*command.params, *command.setting_flags) for flag in one.opts if "--" in flag
        }
        assert flags <= set(re.findall(r"--[a-z-]+", shown(name, "--help-all")))


@pytest.mark.filterwarnings("ignore::sqlsel.SqlselWarning")
def test_help_leads_with_three_jobs_that_run_and_whose_results_the_tutorial_shows(folder, capsys):
    assert main(["--help"]) == 0
    jobs = capsys.readouterr().out.split("All commands")[0]
    lines = re.findall(r"^  (sqlsel .*)", jobs, flags=re.M)
    assert [line.split()[1] for line in lines] == ["ingest", "optimize", "serve", "learn", "release"]
    for line in lines:
        run_command(line.replace(" health --question", " wage --question"), capsys)  # a word that they have
    results = re.findall(r'"([^"]{20,}?)\.?"', " ".join(jobs.split()).replace('"health"', ""))
    pages = [" ".join((ROOT / name).read_text(encoding="utf-8").lower().split()) for name in TOLD]
    assert len(results) == 3 and all(result.lower() in page for result in results for page in pages)


def test_every_public_name_is_in_the_manual():
    api = (ROOT / "docs/api.md").read_text(encoding="utf-8")
    members = [f".{name}" for kind in (sqlsel.Corpus, sqlsel.Result) for name in dir(kind) if name[0] != "_"]
    assert not [
        name for name in (*sqlsel.__all__, *members) if not re.search(rf"`{re.escape(name)}[(`]", api)
    ]
