# Builds the packaged apps from a tag such as v0.2.0, and drafts a release with them. This workflow has not run yet.
name: release

on:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        # An older Ubuntu, because the app runs only on a Linux at least as new as the one that built it.
        os: [ubuntu-22.04, windows-latest, macos-latest, macos-15-intel]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - name: Check that the tag is the version
        run: test "$GITHUB_REF_NAME" = "v$(python -c 'import myolive; print(myolive.__version__, end="")')"
      - name: Install what Qt and the trial need
        if: runner.os == 'Linux'
        run: >
          sudo apt-get update && sudo apt-get install -y --no-install-recommends
          dbus jackd2 xdotool xvfb libgl1 libegl1 libxkbcommon-x11-0 libxcb-cursor0 libxcb-icccm4 libxcb-image0
          libxcb-keysyms1 libxcb-randr0 libxcb-render-util0 libxcb-shape0 libxcb-xfixes0 libxcb-xinerama0
      - run: python scripts/bootstrap.py package
      - name: Try the app
        run: CI='' MYOLIVE_APP=dist/myolive python scripts/bootstrap.py test tests/packaged -n 0
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.os }}
          path: dist/myolive-*
          if-no-files-found: error

  draft:
    needs: build
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@v4
      - uses: actions/download-artifact@v4
        with:
          path: dist
          merge-multiple: true
      - run: gh release create "$GITHUB_REF_NAME" dist/* --draft --verify-tag --notes-file scripts/package/README.txt
        env:
          GH_TOKEN: ${{ github.token }}
