"""The conformance suite. Its interface is the `gl-depth` command and the pytest plugin."""
