-- This store is of a format that has no table doc_punctuation, so its rows are read from the text.
SELECT doc, position, CAST(mark AS TINYINT) AS mark
FROM (
    SELECT doc, position, CASE
        WHEN pieces <> coalesce(words, 0) + 1 THEN error(
            'SQL alone cannot find the sentences of this store''s text. Add articles to the store or run '
            || 'sqlsel rebuild, and then ask sqlsel for this SQL again.')
        WHEN position = 1 OR regexp_matches(gap, {sentence_end}) OR regexp_matches(gap, '\n[^\n]*\n') THEN 5
        WHEN contains(gap, chr(10)) AND (NOT is_lower OR regexp_matches(gap, {hyphen}) OR contains(gap, '*')) THEN 5
        WHEN strlen(gap) = 1 AND regexp_matches(earlier, '[0-9]$') AND regexp_matches(word, '^[0-9]') THEN 0
        WHEN gap = ' ' THEN if(is_upper AND regexp_matches(earlier, '^[\p{{Lu}}\p{{Lt}}]') AND opens_prose, 2, 0)
        ELSE greatest(
            CASE
                WHEN NOT contains(gap, '.') OR NOT (has_space OR is_upper) THEN 0
                WHEN gap[1] <> '.' THEN if(has_space, 5, 0)
                WHEN lower(earlier) IN ({abbreviations})
                  OR regexp_full_match(earlier, '[\p{{Lu}}\p{{Lt}}\p{{Ll}}]') AND NOT regexp_matches(earlier_gap, '[''’]$')
                    THEN if(has_space AND NOT is_lower, 4, 0)
                ELSE if(is_lower AND lower(earlier) IN ({last_abbreviations}), 0, 5)
            END,
            CASE
                WHEN regexp_matches(gap, {clause_end}) OR len(regexp_extract_all(gap, {hyphen})) > 1 THEN 4
                WHEN regexp_matches(gap, {hyphen}) AND gap[1] = ' ' AND gap[-1] = ' ' THEN 4
                WHEN regexp_matches(gap, {pause}) THEN 3
                ELSE if(regexp_matches(gap, {hyphen}), 1, 0)
            END)
    END AS mark
    FROM (
        SELECT *, lag(word) OVER text AS earlier, lag(gap) OVER text AS earlier_gap,
            lead(is_lower) OVER text AND bool_or(is_lower AND strlen(word) > 4)
                OVER (text ROWS BETWEEN 1 FOLLOWING AND 3 FOLLOWING) AS opens_prose
        FROM (
            SELECT doc, position, pieces, words, regexp_extract(piece, '^[^\pL\pN\pM]*') AS gap,
                piece[length(gap) + 1:] AS word, regexp_matches(gap, '[\x00- ]') AS has_space,
                regexp_matches(word, '^\p{{Ll}}') AS is_lower, regexp_matches(word, '^[\p{{Lu}}\p{{Lt}}]') AS is_upper
            FROM (
                SELECT doc, words, len(list) AS pieces, unnest(list) AS piece, generate_subscripts(list, 1) AS position
                FROM (
                    SELECT doc, regexp_extract_all(
                        regexp_replace(translate(coalesce(text, '') || repeat(chr(10), 2) || 'x', '…！？；：，（）．－' || chr(160), '.!?;:,().- '), '[¼-¾⅐-⅞]', '1/2', 'g'),
                        '[^\pL\pN\pM]*[\pL\pN\pM]+(?:&[\pL\pN\pM]+)*') AS list
                    FROM documents
                )
                LEFT JOIN (SELECT doc, count(*) AS words FROM doc_word_ids GROUP BY doc) USING (doc)
            )
        )
        WINDOW text AS (PARTITION BY doc ORDER BY position)
    )
)
WHERE mark > 0
