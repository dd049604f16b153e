"""A study for the public: the same inputs, less all that is confidential."""
