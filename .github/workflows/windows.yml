name: Windows

on: [push, pull_request, workflow_dispatch]

permissions:
  contents: read

jobs:
  build-and-test:
    runs-on: windows-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - name: Tests
        run: python installer/start.py test
      - name: Bundle and installer
        id: bundle
        if: ${{ !cancelled() }}
        run: |
          choco install nsis --yes --no-progress
          python installer/start.py bundle
      - name: Use the bundle; install, upgrade and remove it
        if: ${{ !cancelled() && steps.bundle.outcome == 'success' }}
        run: python installer/start.py test -m bundle
        env:
          CLINIC_TEST_INSTALL: "1"
      - uses: actions/upload-artifact@v4
        if: ${{ !cancelled() && steps.bundle.outcome == 'success' }}
        with:
          name: bci-clinic-setup
          path: dist/*-setup.exe
