"""The kinds of evidence on an index. Each is one module, which gives one section of every output."""
