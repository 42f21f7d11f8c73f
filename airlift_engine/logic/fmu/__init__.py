"""Co-simulation FMUs, FMI 2 and 3. `logic` is the way in; only the hosting process imports FMPy."""
