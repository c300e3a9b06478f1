"""A caller's own continuous-time Markov chain. Start from `solution.solve_chain`."""
