name: Hassfest
on:
  push:
    branches: [main]
  pull_request:
permissions:
  contents: read
jobs:
  hassfest:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - run: scripts/package --repository "$GITHUB_REPOSITORY" --in-place
      - uses: home-assistant/actions/hassfest@master
