from tests.spark.conftest import QUICK_START, require_spark
from tests.test_release import check_program, each_release


@each_release
def test_a_program_for_a_release_gives_the_same_values_on_spark(release, tmp_path, monkeypatch):
    require_spark()
    monkeypatch.setenv("JAVA_TOOL_OPTIONS", QUICK_START)
    check_program(release, tmp_path, "expected-spark.json", "spark")
