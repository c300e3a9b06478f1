"""The compiled engine. `history.simulate` is its one entry, and `state` describes what every function works on."""
