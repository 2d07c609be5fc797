-- The entries of a lexicon in each document, less those that stand inside a longer one.
SELECT doc, entry, weight FROM (
    WITH kept_words AS (SELECT doc, position, token FROM doc_words WHERE {words}),
    places AS (
        SELECT doc, starts, ends, size, entry, weight
        FROM ({runs}) AS runs JOIN (VALUES {entries}) AS entries(entry, weight) USING (entry)
        WHERE ends - starts + 1 = size
    )
    SELECT {distinct}own.doc, own.entry, own.weight
    FROM places AS own
    ANTI JOIN places AS other
        ON other.doc = own.doc AND other.size > own.size AND other.starts <= own.starts AND other.ends >= own.ends
) AS uncovered
