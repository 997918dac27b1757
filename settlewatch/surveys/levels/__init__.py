"""Raw staff readings, from digital levels and field books.

A format's parser gives `Line`s as booked. `reduce` turns each into rises, `network` ties these to
benchmarks and checks them, and `readings` keeps the plates.
"""

from settlewatch.surveys.levels.book_header import is_field_book
from settlewatch.surveys.levels.field_book import read_field_book
from settlewatch.surveys.levels.formats import read_level_file

__all__ = ["is_field_book", "read_field_book", "read_level_file"]
