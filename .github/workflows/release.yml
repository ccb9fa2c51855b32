# Builds the packages of a tag, and attaches them to a draft release. It has never been run: see docs/install.md.
name: Release
on:
  push:
    tags: ["v*"]
  workflow_dispatch:
permissions:
  contents: read
defaults:
  run:
    shell: bash
env:
  RUSTUP_TOOLCHAIN: "1.95.0"

jobs:
  linux:
    runs-on: ubuntu-latest
    # The offline bundle suits the release that it is built on.
    container: rust:1.95.0-bookworm
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 22 }
      - run: make package
      - uses: actions/upload-artifact@v4
        with: { name: linux, path: target/package/* }

  others:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { name: windows, os: windows-latest, installer: nsis/*.exe }
          - { name: macos, os: macos-latest, installer: dmg/*.dmg }
    runs-on: ${{ matrix.os }}
    env:
      AWS_LC_SYS_PREBUILT_NASM: "1"
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 22 }
      - uses: actions/setup-python@v5
        with: { python-version: "3.12" }
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal
      - run: npm --prefix ui ci && npm --prefix ui run build
      - run: python packaging/inventory.py target/package
      - name: The portable archive
        # A locked-down Windows laptop may lack the Visual C++ runtime.
        env:
          CARGO_TARGET_X86_64_PC_WINDOWS_MSVC_RUSTFLAGS: -C target-feature=+crt-static
        run: |
          cargo build --locked --release -p assayer
          cargo build --locked --release -p assayer-field
          packaging/portable.sh target/release target/package
      - name: The window's installer
        working-directory: src-tauri
        run: |
          notices='{"bundle":{"resources":{"../target/package/THIRD-PARTY-LICENSES.txt":"THIRD-PARTY-LICENSES.txt"}}}'
          echo "$notices" >../target/notices.json
          npx --yes @tauri-apps/cli@2.13.1 build --config ../target/notices.json -- --locked
          cp ../target/release/bundle/${{ matrix.installer }} ../target/package/
      - name: Name this system's inventory
        working-directory: target/package
        run: |
          mv assayer.cdx.json assayer-${{ matrix.name }}.cdx.json
          mv THIRD-PARTY-LICENSES.txt THIRD-PARTY-LICENSES-${{ matrix.name }}.txt
      - uses: actions/upload-artifact@v4
        with: { name: "${{ matrix.name }}", path: target/package/* }

  release:
    if: github.ref_type == 'tag'
    needs: [linux, others]
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with: { merge-multiple: true }
      - run: rm SHA256SUMS && sha256sum -- * >SHA256SUMS
      - run: gh release create "$GITHUB_REF_NAME" --repo "$GITHUB_REPOSITORY" --draft --notes "" -- *
        env:
          GH_TOKEN: ${{ github.token }}
