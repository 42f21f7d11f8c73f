"""Numbered requirements that any controller is judged by, on the plant's truth and the actuators alone."""

IDS = tuple(f"R{number}" for number in range(1, 41))
SUITES = {1: IDS[:20], 2: IDS[:35], 3: IDS}  # the requirements of each edition of the acceptance suite
LATEST_SUITE = max(SUITES)
CATEGORIES = ("safety", "operation", "efficiency")
MAX_JUDGED_S = 96 * 3600.0  # a judge keeps every scan in memory
