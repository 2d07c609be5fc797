"""From a concept's labels to a query: a classifier is the teacher, and the query its pupil."""
