import ast
import inspect
import re
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

import sqlsel
from sqlsel.cli import main
from sqlsel.indices.kind import KINDS, Kind
from sqlsel.results.folder import FORMAT_VERSION

ROOT = Path(__file__).parent.parent


def test_the_wheel_carries_every_file_that_the_package_reads(tmp_path):
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True
    )
    carried = set(zipfile.ZipFile(next(tmp_path.glob("*.whl"))).namelist())
    needed = {f"sqlsel/{path.relative_to(ROOT).as_posix()}" for path in ROOT.glob("sql/**/*.sql")}
    needed |= {
        path.relative_to(ROOT).as_posix()
        for path in ROOT.glob("sqlsel/**/*.*")
        if "__pycache__" not in path.parts
    }
    assert needed <= carried


def test_counting_from_the_command_line_loads_no_heavy_library(news):
    script = (
        f"import sys; from sqlsel.cli import main; main(['index', {str(news.store.path)!r}, 'inflation']);"
        "sys.exit(' '.join({'numba', 'numpy', 'pandas', 'pydantic', 'simplemma'} & set(sys.modules)) or 0)"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")


def test_evaluating_a_query_does_not_load_numba(news, planted, tmp_path):
    planted.to_csv(target := tmp_path / "target.csv")
    code = "import sys, sqlsel; sqlsel.evaluate(*sys.argv[1:]); sys.exit('numba' in sys.modules)"
    subprocess.run([sys.executable, "-c", code, news.store.path, "wage RISES", target], check=True)


def test_loading_a_result_of_any_format_does_not_load_numba(fixtures):
    script = (
        "import sys, sqlsel; [sqlsel.load(folder).summary() for folder in sys.argv[1:]];"
        "sys.exit('numba' in sys.modules)"
    )
    folders = sorted((fixtures / "runs").iterdir())
    assert len(folders) == FORMAT_VERSION
    assert subprocess.run([sys.executable, "-c", script, *folders]).returncode == 0


def asks_the_kind(source):
    """Find where code reads a kind's flags, or compares something with a kind's name."""
    flags = {name for name, value in vars(Kind).items() if isinstance(value, bool)} | {"needs", "is_net"}
    found = []
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Attribute) and node.attr in flags and "options" not in ast.unparse(node):
            found.append(ast.unparse(node))
        elif isinstance(node, ast.Compare):
            texts = {one.value for one in ast.walk(node) if isinstance(one, ast.Constant)}
            found += [ast.unparse(node)] * bool(texts & set(KINDS) and "meta" not in ast.unparse(node))
    return found


def test_only_indices_and_the_search_ask_which_kind_an_index_is():
    assert len(asks_the_kind("kind.needs or name in ('net', 'x') or kind.weights")) == 2
    paths = (
        path
        for path in ROOT.glob("sqlsel/**/*.py")
        if not {"indices", "search", "migrations.py"} & set(path.parts)
    )
    assert not {path: found for path in paths if (found := asks_the_kind(path.read_text(encoding="utf-8")))}


def test_help_does_not_load_duckdb():
    command = [sys.executable, "-X", "importtime", "-m", "sqlsel", "--help"]
    imports = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert "sqlsel.cli" in imports and "duckdb\n" not in imports


def test_a_message_names_an_option_through_the_one_helper_and_names_a_real_one():
    functions = [
        getattr(sqlsel, name) for name in ("optimize", "evaluate", "suggest", "ingest", "from_counts")
    ]
    functions += [getattr(sqlsel.Corpus, name) for name in ("index", "topics", "remove", "export")]
    functions += [
        sqlsel.Result.nowcast,
        sqlsel.Result.report,
        sqlsel.Corpus.audit,
        sqlsel.release,
        sqlsel.learn,
        sqlsel.serve,
    ]
    keywords = {name for function in functions for name in inspect.signature(function).parameters}
    for path in ROOT.glob("sqlsel/**/*.py"):
        source = path.read_text(encoding="utf-8")
        assert set(re.findall(r"{option\.(\w+)", source)) <= keywords, path
        if "cli" not in path.parts:  # but for a whole command that the user can paste
            assert not [
                line
                for line in source.splitlines()
                if re.search(r"(?<!\w)--[a-z]", line) and not re.search(r"sqlsel \w+ ", line)
            ], path


def test_one_mistake_names_a_keyword_in_python_a_flag_in_a_command_and_a_key_in_a_file(
    news, planted, tmp_path, capsys
):
    planted.to_csv(tmp_path / "t.csv")
    (tmp_path / "c.toml").write_text("folds = 1")
    command = ["optimize", str(news.store.path), str(tmp_path / "t.csv"), "--out", str(tmp_path / "run")]
    assert (
        main([*command, "--max-tokens", "0"]) == main([*command, "--config", str(tmp_path / "c.toml")]) == 2
    )
    first, second = capsys.readouterr().err.splitlines()
    assert first.startswith("error: --max-tokens 0: ") and re.match(
        r"error: folds in .*c.toml is 1: ", second
    )
    with pytest.raises(sqlsel.SqlselError, match=r"^`max_tokens=0`: "):
        sqlsel.optimize(news, planted, max_tokens=0)


def test_mypy_rejects_a_misspelt_keyword_and_a_wrong_choice(tmp_path):
    lines = {
        'corpus = sqlsel.ingest("a", "b.csv", passage=5, date_order="dmy")': True,
        'run = sqlsel.optimize(corpus, "t.csv", method="paper", benchmarks=["a", "b"], end=2008)': True,
        'sqlsel.evaluate(corpus, run, "t.csv", lags=1, lexicon={"a": 1.0}).rmse["test"] + 1': True,
        'corpus.index(run, index="standardized", base="2000:2009")': True,
        'sqlsel.optimize(corpus, "t.csv", populaton=5)': False,
        'sqlsel.optimize(corpus, "t.csv", method="papr")': False,
        'sqlsel.evaluate(corpus, "a", "t.csv", placebo=3)': False,
        'sqlsel.suggest(corpus, "a", "t.csv", frequency="monthly")': False,
        'sqlsel.ingest("a", "b.csv", pasage=5)': False,
        'sqlsel.from_counts("c.csv", index="share")': False,
        'corpus.index("a", index="standardised")': False,
        'corpus.export("a", "factivia")': False,
        'corpus.export("a", "sql", dialect="oracle")': False,
        'run.report("a", figures="jpeg")': False,
        "sqlsel.optimise": False,
    }
    (tmp_path / "script.py").write_text("\n".join(["import sqlsel", *lines]))
    command = [sys.executable, "-m", "mypy", tmp_path / "script.py"]
    printed = subprocess.run(command, cwd=ROOT, capture_output=True, text=True).stdout
    rejected = {int(number) for number in re.findall(r"script.py:(\d+): error", printed)}
    assert {line: number not in rejected for number, line in enumerate(lines, 2)} == lines


def test_help_spells_out_every_keyword_and_gives_an_example():
    for name in ("optimize", "evaluate", "suggest", "ingest", "from_counts", "open", "load"):
        function = getattr(sqlsel, name)
        parameters = inspect.signature(function).parameters.values()
        assert ">>> " in function.__doc__ and all(one.kind != one.VAR_KEYWORD for one in parameters)
    assert "lags: How many of the target's own" in sqlsel.evaluate.__doc__
