import os
import shutil
from importlib.util import find_spec

import pytest

from sqlsel.spark.session import spark_session

MASTER = "local-cluster[2,1,1024]"
# These short jobs would never repay the work of Java's optimizing compiler, or of Spark's.
QUICK_START = (
    "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC -Dspark.sql.adaptive.enabled=false "
    "-Dspark.sql.codegen.wholeStage=false -Dspark.sql.codegen.factoryMode=NO_CODEGEN"
)


def require_spark():
    if not find_spec("pyspark"):
        pytest.skip("pip install '.[spark]' to run this test")
    if not os.environ.get("JAVA_HOME") and not shutil.which("java"):
        pytest.skip("install Java 17 to run this test")


@pytest.fixture(scope="session")
def spark():
    """One cluster for all tests: two executor processes, on loopback."""
    require_spark()
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("JAVA_TOOL_OPTIONS", QUICK_START)
        session = spark_session(MASTER)
    yield session
    session.stop()
