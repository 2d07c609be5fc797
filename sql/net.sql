-- A net index: the documents that one query selects, less those that another does, over all documents.
WITH added AS (
{plus}
),
taken AS (
{minus}
)
SELECT period, added.selected, taken.selected AS subtracted, added.total,
       (added.selected - taken.selected) / added.total AS "index"
FROM added JOIN taken USING (period)
ORDER BY period
