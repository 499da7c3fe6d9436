"""The paper's Algorithm 4.1 on a user's problem: record → narrative → a style of text."""
