import _thread
import os
import signal
import subprocess
import sys
import threading
from contextlib import contextmanager

import duckdb
import pyarrow.parquet
import pytest

from sqlsel.api.ingest import write_store as ingest
from sqlsel.errors import SqlselError
from sqlsel.store.store import Store, explain_failure
from sqlsel.store.writing import rewrite
from tests.ingestion.articles import articles, of_texts, rows

SIZE = "SELECT count(*) FROM documents"


@contextmanager
def held(path, script):
    """Run a script in another process, which then waits until it is killed."""
    script = f"import sys, duckdb; path = sys.argv[1]\n{script}\nprint(flush=True); input()"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script, path], **pipes) as process:
        try:
            assert process.stdout.readline()
            yield process.pid
        finally:
            process.kill()


def leftovers(path):
    return [file.name for file in path.parent.iterdir() if file.suffix in (".writing", ".wal", ".tmp")]


def test_a_failure_in_the_second_file_leaves_the_store_as_it_was(store):
    before = store.path.read_bytes()
    with pytest.raises(SqlselError):
        ingest(store.path, [articles(120, 130), of_texts("Aa", date=["no date"])])
    assert store.path.read_bytes() == before
    assert leftovers(store.path) == []


def test_a_rewrite_lands_whole_or_not_at_all_and_an_append_keeps_it(store):
    with pytest.raises(KeyboardInterrupt), rewrite(store.path) as connection:
        connection.execute("DELETE FROM documents")
        raise KeyboardInterrupt
    with rewrite(store.path) as connection:
        connection.execute("CREATE VIEW mine AS SELECT max(doc) FROM doc_tokens")
    assert store.connection.execute("FROM mine").fetchall() == [(120,)]
    ingest(store.path, articles(120, 150))
    assert store.connection.execute("FROM mine").fetchall() == [(150,)]


def test_ctrl_c_within_a_query_is_still_ctrl_c(store, request):
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell's background job ignores it
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, usual))
    with pytest.raises(KeyboardInterrupt), rewrite(store.path) as connection:
        connection.execute("SET threads = 1")  # DuckDB heeds no signal while it waits for another thread
        for _ in range(3):  # Python drops an interrupt that falls within a finalizer
            timer = threading.Timer(0.2, _thread.interrupt_main)
            timer.start()
            while timer.is_alive():
                connection.execute("SELECT sum(hash(range)) FROM range(300_000_000)").fetchall()
    assert leftovers(store.path) == []


def test_a_writer_stops_a_second_one_does_not_block_readers_and_leaves_no_harm_when_killed(store):
    script = "from sqlsel.store.writing import rewrite\n"
    script += "w = rewrite(path); w.__enter__().execute('DELETE FROM documents')"
    with held(store.path, script):
        with pytest.raises(SqlselError, match="being written"):
            ingest(store.path, of_texts("Aa"))
        assert rows(store.path, SIZE) == [(120,)]
    assert leftovers(store.path)
    assert ingest(store.path, of_texts("Aa")).total_documents == 121
    assert leftovers(store.path) == []


def test_a_reader_in_another_process_blocks_nobody(store):
    with held(store.path, "c = duckdb.connect(path, read_only=True)"):
        assert rows(store.path, SIZE) == [(120,)]
        assert ingest(store.path, of_texts("Aa")).total_documents == 121


def test_a_clients_lock_is_named_and_the_log_of_its_crash_is_kept(store):
    store.close()
    with held(store.path, "c = duckdb.connect(path); c.execute('CREATE TABLE mine AS SELECT 7')") as pid:
        for use in (Store, lambda path: ingest(path, of_texts("Aa"))):
            with pytest.raises(SqlselError, match=f"locked by .*PID {pid}"):
                use(store.path)
    assert leftovers(store.path) == ["news.duckdb.wal"]
    ingest(store.path, of_texts("Aa"))
    assert rows(store.path, f"{SIZE} UNION ALL FROM mine") == [(121,), (7,)]
    assert leftovers(store.path) == []


def test_a_writable_connection_of_this_process_is_named(store):
    store.close()
    with duckdb.connect(store.path), pytest.raises(SqlselError, match="this process"):
        ingest(store.path, of_texts("Aa"))


def test_a_change_made_meanwhile_is_not_overwritten(store):
    store.close()
    with (
        pytest.raises(SqlselError, match="meanwhile"),
        rewrite(store.path),
        duckdb.connect(store.path) as other,
    ):
        other.execute("CREATE TABLE mine AS SELECT 7")
    assert rows(store.path, "FROM mine") == [(7,)]


@pytest.mark.parametrize("sql", [None, "CREATE TABLE t (i INT)", "CREATE TABLE meta (i INT)"])
def test_a_foreign_file_is_left_alone(path, sql):
    if sql:
        with duckdb.connect(path) as connection:
            connection.execute(sql)
    else:
        path.write_text("my notes")
    before = path.read_bytes()
    with pytest.raises(SqlselError, match="not a sqlsel store"):
        ingest(path, of_texts("Aa"))
    assert path.read_bytes() == before


@pytest.mark.skipif(os.name == "nt", reason="needs links and modes")
def test_an_append_keeps_links_and_permissions(store):
    link = store.path.with_name("it's a link.duckdb")
    link.symlink_to(store.path)
    store.path.chmod(0o640)
    ingest(link, of_texts("Aa"))
    assert link.is_symlink()
    assert (store.path.stat().st_mode & 0o777, rows(store.path, SIZE)) == (0o640, [(121,)])


@pytest.mark.skipif(os.name == "nt", reason="needs a limit on the size of files")
@pytest.mark.parametrize("room", [0.5, 1.0])
def test_a_full_disk_leaves_the_store_as_it_was(store, room):
    source = store.path.with_name("more.parquet")
    pyarrow.parquet.write_table(articles(120, 2000), source)
    before = store.path.read_bytes()
    script = (
        f"import resource, sys; resource.setrlimit(resource.RLIMIT_FSIZE, ({int(room * len(before))},) * 2)\n"
        "from sqlsel.cli import main; sys.exit(main(sys.argv[1:]))"
    )
    done = subprocess.run(
        [sys.executable, "-c", script, "ingest", store.path, source], capture_output=True, text=True
    )
    assert (done.returncode, "which is as it was" in done.stderr) == (2, True), done.stderr
    assert store.path.read_bytes() == before
    assert leftovers(store.path) == []


@pytest.mark.skipif(sys.platform != "linux", reason="needs a limit on addresses")
def test_a_low_limit_on_addresses_is_named_before_it_can_abort_the_process(store):
    script = f"ulimit -v 1500000; {sys.executable} -m sqlsel rebuild {store.path}"
    done = subprocess.run(["bash", "-c", script], capture_output=True, text=True)
    assert (done.returncode, "ulimit -v" in done.stderr) == (2, True), done.stderr


def test_windows_way_of_saying_that_a_file_is_held_names_the_holder(store):
    said = 'IO Error: Cannot open file "s": Der Prozess kann nicht zugreifen.\n\nFile is already open in \n'
    error = explain_failure(store.path, duckdb.IOException(said + r"C:\R\rsession.exe (PID 44)"))
    assert r"is locked by C:\R\rsession.exe (PID 44)" in str(error)
