"""A Sphinx extension that keeps the built pages to their own host, and their links true."""

from pathlib import Path
from typing import Any

LAST = 900  # after the theme's own handlers


def _mend_page(app: Any, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    # Live code cells are not used, yet their loader would point every page at a remote script.
    scripts = context.get("script_files", [])
    scripts[:] = [s for s in scripts if "thebe" not in f"{s.filename} {s.attributes}".lower()]

    # The build puts all pages in one folder. In the repository, prose pages are in book/.
    if Path(app.srcdir, f"{page}.md").exists():
        for button in context.get("header_buttons", []):
            for link in (button, *button.get("buttons", [])):
                if link.get("url", "").startswith("http"):
                    link["url"] = link["url"].replace(f"/notebooks/{page}.md", f"/book/{page}.md")


def setup(app: Any) -> dict[str, bool]:
    """Register the handler."""
    app.connect("html-page-context", _mend_page, priority=LAST)
    return {"parallel_read_safe": True}
