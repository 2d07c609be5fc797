-- The index as a trailing mean, in which a period weighs half as much for every {half_life} periods of its age.
WITH
counts AS (
{counts}
),
shares AS (SELECT *, date_diff('{unit}', DATE '0001-01-01', period) / {length} AS number FROM counts),
weights AS (
    SELECT {now_keys}, past."index" AS share, pow(0.5, (now.number - past.number) / {half_life}) AS weight
    FROM shares AS now
    JOIN shares AS past ON past.number BETWEEN now.number - {reach} AND now.number{same_source}
    WHERE now."index" IS NOT NULL AND past."index" IS NOT NULL
),
means AS (SELECT {keys}, sum(weight * share) / sum(weight) AS "index" FROM weights GROUP BY {keys})
SELECT counts.* REPLACE (means."index" AS "index")
FROM counts
LEFT JOIN means ON {same_keys}
ORDER BY {order}
