"""The version is stated once, in the manifest, which Home Assistant needs as a plain file."""

import json
from pathlib import Path

from setuptools import setup

manifest = Path("custom_components/gpo_display/manifest.json").read_text(encoding="utf-8")
setup(version=json.loads(manifest)["version"])
