"""The reviewer's questions: where a figure comes from, what changed, and whether a run is intact."""
