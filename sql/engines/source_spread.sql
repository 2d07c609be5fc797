-- For each token, its rate outside the source that uses it most, over its rate in all documents.
-- A token has no row where that source holds half of the documents: too few are left to compare with.
WITH dated AS (
    SELECT doc, coalesce(source, '') AS source FROM documents WHERE date BETWEEN {first} AND {last}
),
sizes AS (SELECT source, count(*) / sum(count(*)) OVER () AS size FROM dated GROUP BY source),
uses AS (
    SELECT number, source, count(*) / sum(count(*)) OVER (PARTITION BY number) AS part
    FROM doc_tokens JOIN dated USING (doc) JOIN (VALUES {tokens}) AS wanted(token, number) USING (token)
    WHERE (SELECT count(*) FROM sizes) > 1
    GROUP BY number, source
)
SELECT number, (1 - part) / (1 - size) AS spread
FROM uses JOIN sizes USING (source)
QUALIFY row_number() OVER (PARTITION BY number ORDER BY part DESC, source) = 1 AND size < 0.5
