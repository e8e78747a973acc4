# The parsers, under libFuzzer.
