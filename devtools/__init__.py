"""What the scripts run: the demo, the benchmark and the packaging."""

from pathlib import Path
from typing import Final

ROOT: Final = Path(__file__).parent.parent
DOMAIN: Final = "gpo_display"
INTEGRATION: Final = ROOT / "custom_components" / DOMAIN
