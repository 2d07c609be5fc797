import subprocess
import sys
import zipfile
from pathlib import Path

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
