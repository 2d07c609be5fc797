from tests.store.conftest import built, path, store  # noqa: F401
