phrases AS (  -- the same as letters, and the part of them that is about the topic
    SELECT label, doc, starts, ends, coalesce(
        {phrases}
    ) AS phrase
    FROM (SELECT label, doc, starts, ends, {letters} AS letters FROM contexts) AS lettered
),
readings AS (
    SELECT *, length(phrase) - length(translate(phrase, '{down}', '')) AS falls
    FROM phrases
    WHERE translate(phrase, '{denied}', '') = phrase AND translate(phrase, '{up}{down}', '') <> phrase
)
SELECT label, doc, starts, ends, CASE WHEN falls = 0 THEN 1 ELSE -1 END AS sign, phrase
FROM readings  -- a decline that slows is neither
WHERE falls < 2
