-- The articles that share an id and a source with a new one, each with its whole text.
-- $1 counts the stored articles before each new file, and linked(article, n, id) numbers them.
-- An id that many rows of one week have is that of a whole, such as a speech, and they are no versions.

WITH shared AS (
    SELECT linked.id AS key, article, n, documents.id, date
    FROM linked JOIN documents ON doc = article
    WHERE linked.id <> 0
    QUALIFY count(*) OVER (PARTITION BY key ORDER BY date RANGE BETWEEN 7 PRECEDING AND 7 FOLLOWING) BETWEEN 2 AND 50
        AND max(n) OVER (PARTITION BY key) > $1[1]
)
SELECT key, article, len([start FOR start IN $1 IF start < n]), shared.id, shared.date,
    concat(min(title), ' ', string_agg(text, ' ' ORDER BY doc))
FROM shared JOIN documents ON doc - coalesce(passage, 1) + 1 = article
GROUP BY key, article, n, shared.id, shared.date
ORDER BY key, article;
