"""Numbers written as text. `forms` picks the reader from the first lines; the readers then stream."""
