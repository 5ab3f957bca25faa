# NOT YET RUN. No hosted service has run this file, so expect to mend it on its first run.
name: test

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  tests:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, windows-latest, macos-latest]
        python: ["3.10", "3.14"]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
      - if: runner.os == 'Linux'
        run: |
          sudo apt-get update
          sudo apt-get install -y --no-install-recommends \
            praat xvfb xdotool openbox fonts-dejavu-core ffmpeg r-base-core r-cran-lattice
      - run: python -m pip install -e ".[test,lint]"
      - if: runner.os == 'Linux' && matrix.python == '3.14'
        run: ruff check . && ruff format --check . && mypy && lint-imports
      # Without CI, the tests that need the data folder or a missing program skip.
      - run: env -u CI python -m pytest -n auto
        shell: bash

  installer:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v4
      - name: Install, upgrade and remove
        run: |
          sh "install/Install praatpitch.command" --unattended
          sh "install/Install praatpitch.command" --unattended
          sh "install/Uninstall praatpitch.command"
      - name: Install where there is no Python, through uv
        env:
          PRAATPITCH_PYTHON_PLACES: ""
        run: |
          mkdir "$RUNNER_TEMP/bin"
          find /usr/bin/ /bin/ /usr/sbin/ /sbin/ -maxdepth 1 ! -type d ! -name 'python*' \
            -exec ln -sf {} "$RUNNER_TEMP/bin" \;
          PATH="$RUNNER_TEMP/bin" sh "install/Install praatpitch.command" --unattended

  # Set the two variables of the repository from the page of a Python release on python.org.
  windows-download:
    if: vars.WINDOWS_PYTHON_URL != ''
    runs-on: windows-latest
    timeout-minutes: 30
    defaults:
      run:
        shell: bash
    env:
      URL: ${{ vars.WINDOWS_PYTHON_URL }}
      SHA256: ${{ vars.WINDOWS_PYTHON_SHA256 }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.13"
      - run: python -m pip install ".[release]"
      - run: curl --fail --location --output "$RUNNER_TEMP/python.zip" "$URL"
      - run: python -m scripts.release.build_windows "$RUNNER_TEMP/python.zip" --sha256 "$SHA256"
      - run: python .ci/try_download.py dist/*-windows.zip
      - uses: actions/upload-artifact@v4
        with:
          name: praatpitch-windows
          path: dist/*-windows.zip
