"""Prints what the installed Home Assistant would otherwise install while it starts."""

import ast
import json
from pathlib import Path

import homeassistant
from homeassistant.const import BASE_PLATFORMS

_WANTED = (
    "usb", "conversation", "dhcp", "recorder", "history", "logbook", "diagnostics",
    "local_calendar",
)  # fmt: skip


def _strings_assigned_to(name: str, source: Path) -> set[str]:
    """Read a constant without importing its module, whose own imports are not there yet."""
    return {
        item.value
        for node in ast.parse(source.read_text(encoding="utf-8")).body
        if isinstance(node, ast.Assign) and ast.unparse(node.targets[0]) == name
        for item in ast.walk(node.value)
        if isinstance(item, ast.Constant) and isinstance(item.value, str)
    }


def main() -> None:
    """Print a requirements file."""
    root = Path(homeassistant.__file__).parent
    waiting = {*_WANTED, *BASE_PLATFORMS}
    waiting |= _strings_assigned_to("DEFAULT_INTEGRATIONS", root / "bootstrap.py")
    requirements = _strings_assigned_to("REQUIREMENTS", root / "auth/mfa_modules/totp.py")
    seen: set[str] = set()
    while waiting:
        domain = waiting.pop()
        seen.add(domain)
        manifest = json.loads((root / "components" / domain / "manifest.json").read_bytes())
        requirements.update(manifest.get("requirements", ()))
        needs = (*manifest.get("dependencies", ()), *manifest.get("after_dependencies", ()))
        waiting |= set(needs) - seen
    print(f"--constraint {(root / 'package_constraints.txt').as_uri()}")
    print(*sorted(requirements), sep="\n")


if __name__ == "__main__":
    main()
