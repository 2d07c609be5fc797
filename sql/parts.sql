-- An index of several parts: the documents that each selects, weighted and summed, over all documents.
WITH
{steps}
SELECT {keys}, {counts}, {first}.total,
       ({weighted}) / {first}.total AS "index"
FROM {first}
{joins}
ORDER BY {keys}
