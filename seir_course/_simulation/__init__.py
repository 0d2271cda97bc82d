"""Running a model: one set of values, a sweep of many, or one random event at a time."""
