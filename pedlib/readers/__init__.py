"""Files in, a System out.

`sources` turns any file into named grids of text. The rest knows no format: `cells` and `headings`
say what a cell means; `blocks` and `arrays` find the table of units, `columns` accounts for each of
its columns, and `units` reads its rows. `losses`, `matpower` and `dispatches` each read one other
kind of table, and `folders` puts a system together.
"""

from pedlib.readers.folders import bundled_systems, load_system
from pedlib.readers.saving import save_system

__all__ = ["bundled_systems", "load_system", "save_system"]
