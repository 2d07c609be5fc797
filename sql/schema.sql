-- The store: one DuckDB file. docs/store.md describes it, with recipes.

-- format_version, the frozen text settings and the fingerprint.
CREATE TABLE meta (key VARCHAR NOT NULL, value VARCHAR NOT NULL);

-- One row a document: an article, or a passage of one. Further input columns follow these.
CREATE TABLE documents (
    doc INTEGER NOT NULL,
    id VARCHAR,
    date DATE NOT NULL,
    month DATE NOT NULL,  -- its first day
    source VARCHAR,
    title VARCHAR,
    text VARCHAR USING COMPRESSION uncompressed,  -- trying to compress it holds 122,880 texts in memory
    passage INTEGER       -- 1, 2, ... within the article; NULL for a whole article
);

-- The long table, in token order: document `doc` holds the lemma or collocation `token` `n` times.
CREATE TABLE doc_tokens (doc INTEGER NOT NULL, token VARCHAR NOT NULL, month DATE NOT NULL, n INTEGER NOT NULL);

-- Every word as written, in lower case, its lemma, and how often it occurs.
CREATE TABLE words (word_id INTEGER NOT NULL, word VARCHAR NOT NULL, token VARCHAR NOT NULL, n BIGINT NOT NULL);

-- Every word of every document, in order. Phrases, wildcards and NEAR read it.
CREATE TABLE doc_word_ids (doc INTEGER NOT NULL, position INTEGER NOT NULL, word_id INTEGER NOT NULL);
CREATE VIEW doc_words AS SELECT doc, position, word, token FROM doc_word_ids JOIN words USING (word_id);

-- What stands before the word at a position: 1 a hyphen, 2 perhaps a heading, 3 a pause, 4 the end of a clause,
-- 5 that of a sentence. A document has a 5 at its first position, and after its last.
CREATE TABLE doc_punctuation (doc INTEGER NOT NULL, position INTEGER NOT NULL, mark TINYINT NOT NULL);

CREATE TABLE vocabulary (
    token VARCHAR NOT NULL,
    kind VARCHAR NOT NULL,  -- word, collocation, stop, number, date or name
    documents INTEGER NOT NULL,
    share DOUBLE NOT NULL,
    forms VARCHAR[] NOT NULL
);

-- Documents by day and source: the denominators of every index.
CREATE TABLE calendar (date DATE NOT NULL, month DATE NOT NULL, source VARCHAR, documents INTEGER NOT NULL);

-- One row for each ingest that changed the store. Its documents are those from `first_doc` on.
CREATE TABLE ingests (
    ingest INTEGER NOT NULL,
    finished TIMESTAMP NOT NULL,  -- UTC
    origins VARCHAR[] NOT NULL,
    read BIGINT NOT NULL,
    stored BIGINT NOT NULL,
    skipped BIGINT NOT NULL,
    first_doc INTEGER NOT NULL,
    documents INTEGER NOT NULL
);

-- Every input row that was not stored, and why.
CREATE TABLE skipped (
    ingest INTEGER NOT NULL,
    origin VARCHAR,
    "row" BIGINT,
    id VARCHAR,
    reason VARCHAR NOT NULL,
    detail VARCHAR
);

-- Hashes of every article read, by which an ingest knows what it has seen. 0 stands for no id,
-- and for the text of an article that a correction replaced.
CREATE TABLE article_keys (record UBIGINT NOT NULL, id UBIGINT NOT NULL, text UBIGINT NOT NULL, stored BOOLEAN NOT NULL);
