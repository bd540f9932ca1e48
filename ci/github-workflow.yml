# Copy to .github/workflows/depth.yml, and set GL_DEPTH to where you get gl_depth from.
name: Depth conformance
on: [push, pull_request]

env:
  GL_DEPTH: . # what pip installs: a path in your checkout, a wheel, or a git+https URL

jobs:
  llvmpipe:
    runs-on: ubuntu-latest
    strategy:
      fail-fast: false
      matrix:
        shard: [1, 2]
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.13"
      - run: sudo apt-get update && sudo apt-get install -y libgl1 libegl1 libgl1-mesa-dri
      - run: pip install "$GL_DEPTH"
      - run: gl-depth check --expect-renderer llvmpipe --shard ${{ matrix.shard }}/2 --json shard-${{ matrix.shard }}.json --html shard-${{ matrix.shard }}.html
      - uses: actions/upload-artifact@v4
        if: always()
        with:
          name: shard-${{ matrix.shard }}
          path: shard-*

  merge:
    needs: llvmpipe
    if: ${{ !cancelled() }} # a shard that failed or was lost must show here
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.13"
      - run: pip install "$GL_DEPTH"
      - uses: actions/download-artifact@v4
        with:
          pattern: shard-*
          merge-multiple: true
      # To accept these failures, commit depth.baseline.csv and give --baseline to the shards and to this line.
      - run: gl-depth merge shard-*.json --json depth.json --junit depth.xml --html depth.html --write-baseline depth.baseline.csv
      - uses: actions/upload-artifact@v4
        if: always()
        with:
          name: depth-llvmpipe
          path: depth.*

  gpu:
    # Your own runner, with the GPU's driver installed. Delete this job if you have none.
    runs-on: [self-hosted, linux, gpu]
    if: github.event_name == 'push' # so that a fork's pull request does not run on your machine
    steps:
      - uses: actions/checkout@v4
      - run: python3 -m venv .venv && .venv/bin/pip install "$GL_DEPTH"
      - run: .venv/bin/gl-depth info
      # To accept a GPU's present failures, commit a --write-baseline file and add --baseline FILE.
      - run: .venv/bin/gl-depth check --require-hardware --json depth.json --junit depth.xml --html depth.html
      - uses: actions/upload-artifact@v4
        if: always()
        with:
          name: depth-gpu
          path: depth.*
