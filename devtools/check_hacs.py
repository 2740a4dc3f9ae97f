"""Checks hacs.json and the manifest with the code of Home Assistant's own marketplace."""

import json
import sys
from importlib import import_module

from . import DOMAIN, INTEGRATION, ROOT


def main() -> None:
    """Exit with an error if the parser drops or changes any key."""
    # By name, as the Home Assistant that mypy reads has no marketplace.
    marketplace = import_module("homeassistant.components.marketplace.repositories.base")
    written = json.loads((ROOT / "hacs.json").read_bytes())
    parsed = marketplace.RepositoryManifest.from_dict(written).manifest
    if parsed != written:
        sys.exit(f"The marketplace reads hacs.json as {parsed}")
    integration = import_module("homeassistant.components.marketplace.repositories.integration")
    integration._check_loadable_manifest(INTEGRATION, DOMAIN)  # noqa: SLF001
    print("The marketplace reads hacs.json as it is written, and accepts the manifest.")


if __name__ == "__main__":
    main()
