"""Measurements. As a package, they win over the one of this name that pyarrow 17 installs."""
