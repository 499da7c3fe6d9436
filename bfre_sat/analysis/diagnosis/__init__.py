"""For an inconsistent system: which rows are at fault, a proof, and two ways to repair it."""
