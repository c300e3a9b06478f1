"""Random numbers and distributions for compiled kernels.

    table, rows = pack([life, repair])                # table.py, in Python
    streams[i] = stream(seed, history, key)           # streams.py; `streams` is an array of np.uint64
    draw(table, rows[0], streams, i)                  # draws.py, beside draw_remaining
    cumulative_hazard(table, rows[0], t)              # hazards.py, beside time_at_hazard

Import from the module that defines a name, so that a cached kernel is rebuilt when that module changes. Nothing here
allocates or counts references, so kernels compiled with `_nrt=False` may call all of it. Only `pack`,
`stream_key`, `cumulative_hazard` and `time_at_hazard` are meant to be called from Python too.
"""
