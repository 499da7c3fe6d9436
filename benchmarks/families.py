"""Prints an instance of a family as a problem file.

python -m benchmarks.families FAMILY N SEED > problem.json
"""

import json
import sys

from bfre_sat.model.generators import family_data as problem

__all__ = ["problem"]

if __name__ == "__main__":
    json.dump(problem(sys.argv[1], int(sys.argv[2]), int(sys.argv[3])), sys.stdout)
