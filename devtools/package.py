"""Builds dist/gpo_display.zip, which HACS unpacks into the integration's folder."""

import argparse
import json
import re
from pathlib import Path
from typing import Any, Final
from zipfile import ZIP_DEFLATED, ZipFile

from . import INTEGRATION, ROOT

_LEFT_OUT: Final = {"__pycache__", "cli", "emulator"}


def repository(text: str) -> str:
    """Check a GitHub repository's name."""
    if not re.fullmatch(r"[A-Za-z0-9-]+/[A-Za-z0-9._-]+", text):
        raise argparse.ArgumentTypeError("give it as OWNER/NAME")
    return text


def manifest(repository_name: str | None) -> dict[str, Any]:
    """Return the manifest, with a repository's addresses if one is given."""
    fields: dict[str, Any] = json.loads((INTEGRATION / "manifest.json").read_bytes())
    if repository_name:
        address = f"https://github.com/{repository_name}"
        fields["codeowners"] = [f"@{repository_name.partition('/')[0]}"]
        fields["documentation"] = address
        fields["issue_tracker"] = f"{address}/issues"
    # The order that hassfest asks for.
    return {key: fields[key] for key in ("domain", "name", *sorted(fields))}


def build(folder: Path, repository_name: str | None) -> Path:
    """Write the zip, and return its path."""
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / str(json.loads((ROOT / "hacs.json").read_bytes())["filename"])
    with ZipFile(path, "w", ZIP_DEFLATED) as archive:
        archive.writestr("manifest.json", json.dumps(manifest(repository_name), indent=2) + "\n")
        archive.write(ROOT / "LICENSE", "LICENSE")
        for file in sorted(INTEGRATION.rglob("*")):
            name = file.relative_to(INTEGRATION)
            if file.is_file() and name.name != "manifest.json" and not _LEFT_OUT & {*name.parts}:
                archive.write(file, name)
    return path


def main() -> None:
    """Build the zip."""
    parser = argparse.ArgumentParser(prog="scripts/package", description=__doc__)
    parser.add_argument("--repository", type=repository, metavar="OWNER/NAME")
    parser.add_argument(
        "--in-place", action="store_true", help="also put --repository into the checkout's manifest"
    )
    parser.add_argument("--output", type=Path, default=ROOT / "dist", metavar="FOLDER")
    options = parser.parse_args()
    if options.in_place:
        text = json.dumps(manifest(options.repository), indent=2) + "\n"
        (INTEGRATION / "manifest.json").write_text(text, encoding="utf-8")
    print(build(options.output, options.repository))


if __name__ == "__main__":
    main()
