-- Each document up to some number, whether it is selected, and how much its tokens are those of the selected.
-- A token's weight is the square of its log lift. Weights are whole numbers, so that every machine sums alike.
WITH population AS MATERIALIZED (
    SELECT doc, date, doc IN ({selection}) AS is_selected FROM documents WHERE doc <= {last}
),
lifts AS (
    SELECT token, ln(
        (count(*) FILTER (is_selected) + 5) / (count(*) * (SELECT avg(is_selected::INTEGER) FROM population) + 5)
    ) AS lift
    FROM doc_tokens JOIN population USING (doc)
    GROUP BY token
),
scores AS (
    SELECT doc, sum(CAST(round(1000 * lift * lift) AS BIGINT)) AS score
    FROM doc_tokens JOIN lifts USING (token)
    WHERE lift > 0
    GROUP BY doc
)
SELECT doc, date, is_selected, CAST(coalesce(score, 0) AS BIGINT) AS score
FROM population LEFT JOIN scores USING (doc)
ORDER BY doc
