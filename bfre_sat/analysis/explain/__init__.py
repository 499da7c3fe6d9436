"""The paper's Algorithm 4.1 on a user's problem: trace → narrative → a style of text."""
