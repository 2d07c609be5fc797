-- Each mention of a topic that its clause says is rising (sign 1) or falling (-1).
WITH
mentions AS (
{mentions}
),
roles AS (  -- the words that the rule knows, each with its letter as a digit
    SELECT * FROM (SELECT word_id, CASE
        {roles}
    END AS digit FROM words) AS known
    WHERE digit IS NOT NULL
),
signs AS (  -- a word has an even slot, and the punctuation before it an odd one
{signs}
),
windows AS (  -- the slots around each mention, in the one or two blocks of 128 that hold them
    SELECT label, doc, starts, ends, ((2 * starts - 24) >> 7) + later AS block
    FROM mentions CROSS JOIN (VALUES (0), (1)) AS blocks(later)
    WHERE ((2 * starts - 24) >> 7) + later <= (2 * ends + 24) >> 7
),
places AS (
    SELECT label, w.doc, starts, ends, CAST(digit AS BIGINT) AS digit,
        CASE WHEN slot < 2 * starts THEN slot - 2 * starts + 24 ELSE slot - 2 * ends + 23 END AS place
    FROM signs AS s JOIN windows AS w ON w.doc = s.doc AND w.block = s.slot >> 7
    WHERE slot BETWEEN 2 * starts - 24 AND 2 * ends + 24 AND slot NOT BETWEEN 2 * starts AND 2 * ends
),
contexts AS (  -- those 48 slots as four numbers, of twelve digits in base 32
    SELECT label, doc, starts, ends,
        {quarters}
    FROM {places}
    GROUP BY label, doc, starts, ends
    HAVING max(CASE WHEN place % 2 = CASE WHEN place < 24 THEN 0 ELSE 1 END AND digit IN ({moving}) THEN 1 ELSE 0 END) = 1
),
{readings}
