# Builds and tests a prebuilt binary on each platform, and gathers them into one tarball.
name: release

on:
  push:
    tags: ['v*']
  workflow_dispatch:

permissions:
  contents: read

jobs:
  prebuild:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { name: linux-x64-glibc, os: ubuntu-24.04, image: 'node:22-bookworm', arch: x64 }
          - {
              name: linux-arm64-glibc,
              os: ubuntu-24.04-arm,
              image: 'node:22-bookworm',
              arch: arm64,
            }
          - { name: linux-x64-musl, os: ubuntu-24.04, image: 'node:22-alpine', arch: x64 }
          - { name: linux-arm64-musl, os: ubuntu-24.04-arm, image: 'node:22-alpine', arch: arm64 }
          - { name: darwin-x64, os: macos-15-intel, arch: x64 }
          - { name: darwin-arm64, os: macos-15, arch: arm64 }
          - { name: win32-x64, os: windows-2025, arch: x64 }
          - { name: win32-arm64, os: windows-11-arm, arch: arm64 }
    name: ${{ matrix.name }}
    runs-on: ${{ matrix.os }}
    env:
      BUILD_AND_TEST: >-
        npm ci --ignore-scripts && npm run build:js && npm run prebuilds -- ${{ matrix.arch }}
        && PREBUILDS_ONLY=1 npx vitest run
    steps:
      - uses: actions/checkout@v4
      - if: matrix.image
        run: >-
          docker run --rm -v "$PWD:/src" -w /src ${{ matrix.image }} sh -c
          "if command -v apk; then apk add g++ make python3; fi && $BUILD_AND_TEST"
      - if: ${{ !matrix.image }}
        uses: actions/setup-node@v4
        with:
          node-version: 22
      - if: ${{ !matrix.image }}
        shell: bash
        run: eval "$BUILD_AND_TEST"
      - uses: actions/upload-artifact@v4
        with:
          name: prebuilds-${{ matrix.name }}
          path: prebuilds/
          if-no-files-found: error

  pack:
    needs: prebuild
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - uses: actions/download-artifact@v4
        with:
          pattern: prebuilds-*
          path: prebuilds
          merge-multiple: true
      - run: npm ci && npm run check:installs && npm pack
      - uses: actions/upload-artifact@v4
        with:
          name: tarball
          path: tapejson-*.tgz
