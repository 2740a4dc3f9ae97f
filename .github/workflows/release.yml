name: Release
on:
  push:
    tags: ["v*"]
permissions:
  contents: read
jobs:
  tests:
    uses: ./.github/workflows/tests.yml
  release:
    needs: tests
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@v4
      - name: The tag is the manifest's version
        run: test "$GITHUB_REF_NAME" = "v$(jq -r .version custom_components/gpo_display/manifest.json)"
      - run: scripts/package --repository "$GITHUB_REPOSITORY"
      - run: pipx run build --wheel
      - run: gh release create "$GITHUB_REF_NAME" --generate-notes dist/*
        env:
          GH_TOKEN: ${{ github.token }}
