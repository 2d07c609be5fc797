-- For each token, how often it occurs in a sample of the documents, and how often beside a marker of nouns.
WITH sampled AS (
    SELECT doc FROM documents WHERE date BETWEEN {first} AND {last} ORDER BY md5(doc::VARCHAR) LIMIT {documents}
),
seen AS MATERIALIZED (SELECT doc, position, word, token FROM doc_words SEMI JOIN sampled USING (doc)),
marked AS (SELECT doc, position - {side} AS position, 1 AS marker FROM seen WHERE word IN ({markers}))
SELECT number, count(marker) / count(*) AS rate
FROM seen
JOIN (VALUES {tokens}) AS wanted(token, number) USING (token)
LEFT JOIN marked USING (doc, position)
GROUP BY number
