"""What the calls are built on: libraries, window systems, features, formats, objects and read paths."""
