-- Narrows one connection's view of the text to some words. Temporary names hide the store's own.
CREATE TEMP TABLE doc_word_ids AS
SELECT * FROM store.main.doc_word_ids WHERE word_id IN (SELECT word_id FROM words WHERE {condition});
CREATE TEMP VIEW doc_words AS SELECT doc, position, word, token FROM temp.doc_word_ids JOIN words USING (word_id);
