# Runs .ci/run on Linux, and `npm test` on Linux, macOS and Windows, each with its own compiler.
name: pull request

on:
  pull_request:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  checks:
    runs-on: ubuntu-24.04
    timeout-minutes: 40
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 20
          cache: npm
      - uses: mamba-org/setup-micromamba@v2
      - run: .ci/run
      - name: JSONTestSuite
        run: |
          scripts/fetch-corpus.sh "$RUNNER_TEMP/corpus"
          TAPEJSON_CORPUS="$RUNNER_TEMP/corpus" npx vitest run conformance -t JSONTestSuite

  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-24.04, macos-15, windows-2025]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 40
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 24
          cache: npm
      # `npm test` compiles the addon, so the install script need not.
      - run: npm ci --ignore-scripts
      - run: npm test
