"""Write the pages that derive from the steps' definitions: `make docs`."""

import json
from pathlib import Path

from trophos.study.reference.columns import columns_page
from trophos.study.reference.schema import json_schema
from trophos.study.reference.steps import steps_page

ROOT = Path(__file__).parents[1]
MARK = "<!-- `make docs` writes the rest of this page. -->\n"


def pages() -> dict[Path, str]:
    conventions = ROOT / "docs/conventions.md"
    written = conventions.read_text(encoding="utf-8").partition(MARK)[0]
    return {
        ROOT / "docs/steps.md": steps_page(),
        conventions: f"{written}{MARK}\n{columns_page()}",
        ROOT / "config/schema.json": json.dumps(json_schema(), indent=1) + "\n",
    }


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, encoding="utf-8")
