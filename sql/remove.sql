-- Takes the articles in leaving(article) out of every table. linked(article, place) finds their keys.

CREATE OR REPLACE TEMP TABLE gone AS
SELECT doc FROM documents WHERE doc - coalesce(passage, 1) + 1 IN (FROM leaving);

UPDATE words SET n = words.n - lost.n
FROM (
    SELECT word_id, count(*) AS n FROM doc_word_ids SEMI JOIN gone USING (doc) GROUP BY word_id
    UNION ALL  -- in a store made from a token table, each token is a word
    SELECT word_id, sum(t.n) FROM doc_tokens AS t SEMI JOIN gone USING (doc) JOIN words USING (token)
    WHERE (SELECT value FROM meta WHERE key = 'content') = 'tokens' GROUP BY word_id
) AS lost
WHERE lost.word_id = words.word_id;
DELETE FROM words WHERE n = 0;

-- For summarize.sql, which runs next.
CREATE TEMP TABLE new_tokens AS
SELECT token, kind, -lost AS documents
FROM (SELECT token, count(*) AS lost FROM doc_tokens SEMI JOIN gone USING (doc) GROUP BY token)
JOIN vocabulary USING (token);

DELETE FROM doc_tokens WHERE doc IN (FROM gone);
DELETE FROM doc_word_ids WHERE doc IN (FROM gone);
DELETE FROM doc_punctuation WHERE doc IN (FROM gone);
DELETE FROM documents WHERE doc IN (FROM gone);
DELETE FROM article_keys WHERE rowid IN (SELECT place FROM linked SEMI JOIN leaving USING (article));
