-- The documents in which each of many words stands near a term of each group, with the number of that pair.
SELECT a.doc, CAST(b.first_number + a.number AS INTEGER) AS token
FROM (
    SELECT doc, position AS starts, position AS ends, wanted.number
    FROM doc_word_ids
    JOIN (
        SELECT word_id, number FROM words JOIN (VALUES {tokens}) AS listed(token, number) USING (token)
    ) AS wanted USING (word_id)
) AS a
JOIN ({spans}) AS b ON b.doc = a.doc
WHERE {within}
