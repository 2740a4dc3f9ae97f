"""The browser test: Chromium against a real Home Assistant."""
