# HACS reads the repository through GitHub, so this passes only once the manifest
# has been filled in and committed: see "Releasing" in docs/development.md.
name: HACS
on:
  push:
    branches: [main]
  workflow_dispatch:
permissions:
  contents: read
jobs:
  hacs:
    runs-on: ubuntu-latest
    steps:
      - uses: hacs/action@main
        with:
          category: integration
