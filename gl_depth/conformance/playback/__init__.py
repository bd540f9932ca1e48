"""Steps as GL calls, sent to a driver or written down as a program."""
