"""A page in the browser for trying queries, reading documents and labelling them."""
