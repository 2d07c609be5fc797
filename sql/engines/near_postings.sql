-- The documents in which each of many words stands near a term of a group, with the word's number.
SELECT a.doc, a.number AS token
FROM (
    SELECT doc, position AS starts, position AS ends, wanted.number
    FROM doc_word_ids
    JOIN (
        SELECT word_id, number FROM words JOIN (VALUES {tokens}) AS listed(token, number) USING (token)
    ) AS wanted USING (word_id)
) AS a
JOIN ({spans}) AS b ON b.doc = a.doc
WHERE {within}
