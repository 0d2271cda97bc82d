name: Test and publish

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, windows-latest, macos-latest]
        python: ["3.11", "3.13"]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
      - run: python seir_course/start.py data
      - run: python seir_course/start.py test

  publish:
    if: github.event_name != 'pull_request' && github.ref == 'refs/heads/main'
    needs: test
    runs-on: ubuntu-latest
    concurrency: publish
    permissions:
      contents: write
      id-token: write
      pages: write
    environment:
      name: github-pages
      url: ${{ steps.pages.outputs.page_url }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: python seir_course/start.py book
      - uses: actions/upload-pages-artifact@v3
        with:
          path: _build/html
      - id: pages
        uses: actions/deploy-pages@v4
      # Colab opens notebooks from a branch. The build writes them if repository.url is set.
      - name: Replace the colab branch
        if: hashFiles('_build/html/colab/**') != ''
        run: pipx run ghp-import --no-history --push --force --branch colab _build/html/colab
