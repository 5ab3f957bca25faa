"""Each paper's own results, measured again. Every check has `run(data)`."""
