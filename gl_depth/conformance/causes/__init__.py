"""From many failures to the few causes behind them, each with a sentence and a short program."""
