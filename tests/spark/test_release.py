from tests.spark.conftest import QUICK_START, require_spark
from tests.test_release import check_program


def test_a_program_for_the_first_release_gives_the_same_values_on_spark(tmp_path, monkeypatch):
    require_spark()
    monkeypatch.setenv("JAVA_TOOL_OPTIONS", QUICK_START)
    check_program(tmp_path, "expected-spark.json", "spark")
