"""Files in, a System out.

`files`, `text`, `workbook` and `sheets` turn any file into rows of text; `cells`, `columns` and
`labels` say what a cell or a heading means; `units`, `losses`, `dispatches` (with `layout`) and
`matpower` each read one kind of table; `folders` puts a system together.
"""

from pedlib.readers.folders import bundled_systems, load_system, save_system

__all__ = ["bundled_systems", "load_system", "save_system"]
