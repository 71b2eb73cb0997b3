"""The results that four papers state, computed again."""
