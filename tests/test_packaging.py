import json
import subprocess
from pathlib import Path
from zipfile import ZipFile

ROOT = Path(__file__).parent.parent


def package(*options):
    return subprocess.run([ROOT / "scripts/package", *options], capture_output=True, check=False)


def test_the_zip_names_the_repository(tmp_path):
    assert package("--repository", "OWNER/NAME", "--output", tmp_path).returncode == 0
    with ZipFile(tmp_path / "gpo_display.zip") as archive:
        manifest = json.loads(archive.read("manifest.json"))
        names = archive.namelist()
    assert manifest["codeowners"] == ["@OWNER"]
    assert manifest["documentation"] == "https://github.com/OWNER/NAME"
    assert manifest["issue_tracker"] == "https://github.com/OWNER/NAME/issues"
    assert list(manifest) == ["domain", "name", *sorted(manifest.keys() - {"domain", "name"})]
    assert {"__init__.py", "brand/icon.png", "sicp/line/line.py", "translations/en.json"} <= set(
        names
    )
    assert not [name for name in names if "emulator" in name or name.endswith(".pyc")]


def test_a_bad_repository_builds_nothing(tmp_path):
    assert b"OWNER/NAME" in package("--repository", "a b", "--output", tmp_path).stderr
    assert not list(tmp_path.iterdir())
