"""Sheets as the tables of a request or a plan: their names, headers, rows and settings.

A kind's `declaration` and its schemas give its `layout`. A reading shares one `context`, and goes:

1. Which table is each sheet? `matching`, with `column_map`, `exports` and `recognition`.
2. The single values: `settings`, with `setting_sheets`.
3. Each table, put in its place by `assembly`:
   - `rows` finds the header and binds its columns, with `headers`, `names` and `unread`.
   - `records` reads each row, with `values`, `row_times` and `periods`.
   - `merging` and `flights` then work on the table as a whole.
   - `legs`, `leg_columns` and `traffic` make flights from legs.
   - `matrices` and `matrix_forms` read squares of numbers.
4. Any plan: `plans`.

Writing uses `pages` and `drop_downs`, and drafting a column map uses `guesses`.
"""
