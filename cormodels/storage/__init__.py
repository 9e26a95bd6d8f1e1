"""The file that ``save`` writes, which every later release must be able to open.

What is stored is what the results *mean*, such as the levels of each question and their places. It
is never the package's own records, so those are free to change. ``docs/saving.md`` is the format's
specification. From the outside in:

- `archive`: the ZIP file, its version, and the refusal of one that is damaged or too large;
- `values`: numbers, labels, arrays and frames as JSON;
- `terms`: the terms of a formula and their levels, without any code;
- `used_levels`: those levels without the values that no fitted row had;
- `documents`: a summary;
- `checks`: that the parts of a file fit one another.

Each model says what else it needs in a module of its own, named ``saved``.
"""

from .archive import Contents, damaged_file_error, read_file, write_file
from .documents import document_from, stored_document
from .terms import levels_from, stored_levels, stored_terms, terms_from
