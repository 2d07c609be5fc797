-- The sum of the selected documents' scores in each period.
SELECT CAST(date_trunc('{frequency}', date) AS DATE) AS {keys}, fsum(score ORDER BY doc) AS score
FROM ({scores}) AS scored
JOIN (SELECT doc, date, source FROM {documents}) AS dated USING (doc)
SEMI JOIN ({selection}) AS selection USING (doc)
GROUP BY ALL
