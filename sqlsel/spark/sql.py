"""A store's compiled SQL, run in Spark SQL on the same Parquet files."""

from typing import Any

import sqlglot
from sqlglot import exp

from sqlsel.spark.session import fit_shuffles, read_folder, spark_session
from sqlsel.store.store import Store

_TASK_DOCUMENTS = 200_000

# The columns that queries read. A user's further ones may have types that Spark lacks.
_TABLES = {
    "documents": "doc INT, date DATE, month DATE, source STRING",
    "doc_tokens": "doc INT, token STRING, month DATE",
    "doc_word_ids": "doc INT, position INT, word_id INT",
    "doc_punctuation": "doc INT, position INT, mark TINYINT",
    "words": "word_id INT, word STRING, token STRING",
    "calendar": "date DATE, month DATE, source STRING, documents INT",
}


class SparkSql:
    """For a store of Parquet files. `spark` is a SparkSession, a master URL or None."""

    def __init__(self, store: Store, spark: Any) -> None:
        self._store, self.session = store, spark_session(spark)
        self._unread = set(_TABLES)
        [(documents,)] = store.connection.execute("SELECT sum(documents) FROM calendar").fetchall()
        fit_shuffles(self.session, documents // _TASK_DOCUMENTS)
        if store.kept:  # DuckDB applies a filter, since Spark's functions and types are not quite the same
            passed = store.connection.sql(f"SELECT doc, date FROM {store.kept}").to_arrow_table()
            whole = read_folder(self.session, store.path / "documents", _TABLES["documents"])
            kept = whole.drop("date").join(self.session.createDataFrame(passed), "doc")
            for name in ("documents", store.kept):
                kept.createTempView(name)
            self._unread.remove("documents")

    def frame(self, sql: str) -> Any:
        """Return the Spark DataFrame of a SELECT that was written for DuckDB."""
        tree = sqlglot.parse_one(sql, "duckdb").transform(self._spelled_out)
        _number_steps(tree)
        in_memory = [table for table in tree.find_all(exp.Table) if table.db == "memory"]
        for name in {table.name for table in in_memory}:
            self._send(name)
        for table in in_memory:
            table.set("db", None)
        self._make_views({table.name for table in tree.find_all(exp.Table)})
        return self.session.sql(tree.sql("spark", unsupported_level=sqlglot.ErrorLevel.RAISE))

    def _send(self, name: str) -> None:
        """Hand over a table that DuckDB has made, such as that of a topic's statements."""
        rows = self._store.connection.sql(f"FROM memory.{name}").to_arrow_table()
        self.session.createDataFrame(rows).createOrReplaceTempView(name)

    def _make_views(self, names: set[str]) -> None:
        """Each view costs a listing of its files, so only those that a query reads are made."""
        wanted = names | ({"doc_word_ids", "words"} if "doc_words" in names else set())
        for name in sorted(wanted & self._unread):
            read_folder(self.session, self._store.path / name, _TABLES[name]).createTempView(name)
            self._unread.remove(name)
        if "doc_words" in names:
            words = self.session.table("doc_word_ids").join(self.session.table("words"), "word_id")
            words.createOrReplaceTempView("doc_words")

    def _spelled_out(self, node: exp.Expression) -> exp.Expression:
        """Replace a regular expression by the words that it matches, since Java's syntax is not RE2's."""
        if not isinstance(node, exp.RegexpLike):
            return node
        sql = f"SELECT DISTINCT {node.this.name} FROM words WHERE {node.sql('duckdb')} ORDER BY 1"
        words = [exp.Literal.string(word) for (word,) in self._store.connection.execute(sql).fetchall()]
        return node.this.isin(*words) if words else exp.false()


def _number_steps(tree: exp.Expr) -> None:
    """sqlglot gathers all named steps at the top, where those of two selections would share their names."""
    for number, step in enumerate(reversed(list(tree.find_all(exp.CTE)))):
        name, unique = step.alias, f"{step.alias}_of_{number}"
        for table in list(step.find_ancestor(exp.Select).find_all(exp.Table)):  # type: ignore[union-attr]
            if table.name == name:
                table.set("alias", exp.TableAlias(this=exp.to_identifier(table.alias_or_name)))
                table.set("this", exp.to_identifier(unique))
        step.args["alias"].set("this", exp.to_identifier(unique))
